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
 * The calls that one transaction holds back until it commits.
 */
final class EnqueueSynchronization implements TransactionSynchronization {

	private static final Log logger = LogFactory.getLog(EnqueueSynchronization.class);

	private final BatchSender sender;

	private final List<PendingEnqueue> calls = new ArrayList<>();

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

	// Spring suspends synchronizations with their transaction, so each has its own.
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
		// A savepoint that is not known here came before the first call.
		int kept = Math.min(this.savepoints.getOrDefault(savepoint, 0), this.calls.size());
		discard(this.calls.subList(kept, this.calls.size()), "its transaction was rolled back to a savepoint");
	}

	// Spring skips the callbacks after one that throws, so the sending goes behind all
	// the application's.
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
			// With an outbox, a commit never fails for the broker's sake.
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
			// The calls came from another afterCommit callback, or one of those threw.
			// Spring logs what is thrown here.
			send();
		}
	}

	private static void discard(List<PendingEnqueue> calls, String reason) {
		calls.forEach((call) -> call.discard(reason));
		calls.clear();
	}

}
