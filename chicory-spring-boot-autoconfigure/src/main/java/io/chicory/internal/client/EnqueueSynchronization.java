package io.chicory.internal.client;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

import io.chicory.EnqueueException;
import io.chicory.internal.store.Futures;

/**
 * Defers the tasks that are enqueued in a Spring transaction, and sends them after the
 * commit. A rollback discards the calls, and a rollback to a savepoint discards the calls
 * made since that savepoint.
 */
final class EnqueueSynchronization implements TransactionSynchronization {

	private static final Log logger = LogFactory.getLog(EnqueueSynchronization.class);

	private final BatchSender sender;

	private final List<PendingEnqueue> calls = new ArrayList<>();

	// The number of calls that had been deferred when each savepoint was set.
	private final IdentityHashMap<Object, Integer> savepoints = new IdentityHashMap<>();

	private boolean committed;

	private EnqueueSynchronization(BatchSender sender) {
		this.sender = sender;
	}

	/**
	 * Tells whether this thread is in a transaction that has yet to send its calls.
	 */
	static boolean isDeferring(BatchSender sender) {
		return TransactionSynchronizationManager.isActualTransactionActive()
				&& TransactionSynchronizationManager.isSynchronizationActive() && !current(sender).committed;
	}

	static void defer(BatchSender sender, List<PendingEnqueue> calls) {
		calls.forEach(PendingEnqueue::defer);
		current(sender).calls.addAll(calls);
	}

	// Spring suspends synchronizations together with their transaction, so each
	// transaction finds its own instance.
	private static EnqueueSynchronization current(BatchSender sender) {
		for (TransactionSynchronization synchronization : TransactionSynchronizationManager.getSynchronizations()) {
			if (synchronization instanceof EnqueueSynchronization found && found.sender.equals(sender)) {
				return found;
			}
		}
		EnqueueSynchronization created = new EnqueueSynchronization(sender);
		TransactionSynchronizationManager.registerSynchronization(created);
		return created;
	}

	@Override
	public void savepoint(Object savepoint) {
		this.savepoints.put(savepoint, this.calls.size());
	}

	@Override
	public void savepointRollback(Object savepoint) {
		// A savepoint that is not in the map was set before the first call.
		int kept = Math.min(this.savepoints.getOrDefault(savepoint, 0), this.calls.size());
		discard(this.calls.subList(kept, this.calls.size()), "its transaction was rolled back to a savepoint");
	}

	// Spring skips the remaining afterCommit callbacks once one throws. The send may
	// throw, so it is registered this late, behind all the application's callbacks.
	@Override
	public void beforeCompletion() {
		this.calls.forEach((call) -> call.rowWrittenBeforeCommit = call.outbox != null);
		TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
			@Override
			public void afterCommit() {
				send();
			}
		});
	}

	private void send() {
		this.committed = true;
		List<PendingEnqueue> toSend = this.calls.stream().filter(PendingEnqueue::endDeferral).toList();
		try {
			Futures.await(this.sender.send(toSend));
		}
		catch (EnqueueException ex) {
			if (toSend.get(0).outbox == null) {
				throw ex;
			}
			// With an outbox, a broker failure must never make the commit throw.
			logger.error("A call from an afterCommit callback came too late for the outbox. " + ex.getMessage());
		}
	}

	@Override
	public void afterCompletion(int status) {
		if (status == STATUS_ROLLED_BACK) {
			discard(this.calls, "its transaction was rolled back");
		}
		else if (status == STATUS_UNKNOWN) {
			logger.error(this.calls.size()
					+ " task(s) were not sent, as it is not known whether their transaction committed. An outbox sends them if it did");
			discard(this.calls, "it is not known whether its transaction committed");
		}
		else if (!this.committed) {
			// Our afterCommit callback did not run: either the calls were enqueued by
			// another such callback, or an earlier callback threw. Spring logs whatever
			// is thrown here.
			send();
		}
	}

	private static void discard(List<PendingEnqueue> calls, String reason) {
		calls.forEach((call) -> call.discard(reason));
		calls.clear();
	}

}
