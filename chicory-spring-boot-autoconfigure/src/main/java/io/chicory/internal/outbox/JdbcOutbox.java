package io.chicory.internal.outbox;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

import org.jspecify.annotations.Nullable;

import org.springframework.context.SmartLifecycle;
import org.springframework.dao.DataAccessException;
import org.springframework.transaction.TransactionException;

import io.chicory.ChicoryException;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.client.Outbox;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/**
 * Implements the transactional {@link Outbox} on a database table, through JDBC. While
 * the application runs, its background thread deletes the rows that have been sent
 * ({@link SentRowCleaner}) and sends the rows that were left behind
 * ({@link OutboxRelay}).
 */
public final class JdbcOutbox implements Outbox, SmartLifecycle {

	// The outbox stops after the worker and the web server have stopped enqueueing, and
	// before the Redis connections close.
	private static final int PHASE = 1024;

	private static final long CLEANUP_DELAY_MILLIS = 50;

	private static final long STOP_TIMEOUT_SECONDS = 5;

	private final ThrottledLog log = new ThrottledLog(JdbcOutbox.class);

	private final ScheduledExecutorService timer = Threads.timer("chicory-outbox");

	private final Executor lookups = Threads.pool("chicory-outbox-lookup", 1, new LinkedBlockingQueue<>());

	private final AtomicBoolean cleanupScheduled = new AtomicBoolean();

	private final OutboxTable table;

	private final SentRowCleaner cleaner;

	private final OutboxRelay relay;

	private final Duration interval;

	private volatile @Nullable Future<?> relayTask;

	public JdbcOutbox(OutboxTable table, Broker broker, Duration interval) {
		this.table = table;
		this.cleaner = new SentRowCleaner(table, broker);
		this.relay = new OutboxRelay(table, broker, this.cleaner, this.log, this::isRunning);
		this.interval = interval;
	}

	@Override
	public void write(List<EncodedCall> calls) {
		try {
			this.table.insert(calls.stream().map(OutboxRow::of).toList());
		}
		catch (DataAccessException ex) {
			// The cause is left out because a driver's message may quote the row, and
			// with it the task's arguments.
			throw new ChicoryException("Task '" + calls.get(0).name() + "' was not written to the outbox ("
					+ ex.getClass().getSimpleName()
					+ ((ex.getMostSpecificCause() instanceof SQLException sql) ? ", SQL state " + sql.getSQLState()
							: "")
					+ "). The transaction must not be read-only, and the table must exist: see chicory.outbox.initialize-schema.");
		}
	}

	@Override
	public void delete(EncodedCall call) {
		this.table.delete(List.of(Objects.requireNonNull(call.task().outboxToken())));
	}

	// The row is deleted later, on the outbox's thread. The committing thread still holds
	// its connection, and taking a second one could exhaust the pool.
	@Override
	public void onSent(EncodedCall call) {
		this.cleaner.add(call);
		if (this.cleanupScheduled.compareAndSet(false, true)) {
			this.timer.schedule(() -> runAndLogFailure(this::cleanUp), CLEANUP_DELAY_MILLIS, TimeUnit.MILLISECONDS);
		}
	}

	@Override
	public CompletableFuture<Optional<String>> findQueue(String taskId) {
		return CompletableFuture.supplyAsync(() -> {
			try {
				return this.table.findQueue(taskId);
			}
			catch (DataAccessException | TransactionException ex) {
				throw new StoreException(StoreException.Reason.UNREACHABLE,
						"The outbox cannot be read (" + ex.getClass().getName() + ")", ex);
			}
		}, this.lookups);
	}

	private void cleanUp() {
		// Reset first, so that a call which is added meanwhile schedules another cleanup.
		this.cleanupScheduled.set(false);
		this.cleaner.deleteAdded();
	}

	private void runAndLogFailure(Runnable work) {
		try {
			work.run();
		}
		catch (Throwable ex) {
			// An exception that escaped would cancel all later runs of the relay.
			this.log.warn("The outbox could not be emptied, and is tried again. " + ex.getMessage());
		}
	}

	@Override
	public void start() {
		this.relayTask = this.timer.scheduleWithFixedDelay(() -> runAndLogFailure(this.relay::sendRemainingRows), 0,
				this.interval.toNanos(), TimeUnit.NANOSECONDS);
	}

	@Override
	public void stop() {
		Future<?> scheduled = this.relayTask;
		this.relayTask = null;
		if (scheduled != null) {
			scheduled.cancel(false);
		}
		Futures
			.ignoreFailure(CompletableFuture.runAsync(() -> runAndLogFailure(this::cleanUp), this.timer)
				.orTimeout(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS))
			.join();
	}

	@Override
	public boolean isRunning() {
		return this.relayTask != null;
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

}
