package io.chicory.internal.outbox;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.context.SmartLifecycle;
import org.springframework.dao.DataAccessException;
import org.springframework.transaction.TransactionException;

import io.chicory.ChicoryException;
import io.chicory.internal.client.CallBatches;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.client.Outbox;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/**
 * The {@link Outbox}, and the relay that sends what a crash or an outage has left in it.
 * Every instance relays. A row's token is stored in the broker together with its task,
 * and is kept until well after the row has gone, so however many send a row, it makes one
 * task.
 */
public final class JdbcOutbox implements Outbox, SmartLifecycle {

	// After the worker and the web server have stopped enqueueing, and before Redis's
	// connections close.
	private static final int PHASE = 1024;

	private static final long CLEANUP_DELAY_MILLIS = 50;

	private static final long STOP_TIMEOUT_SECONDS = 5;

	private final ThrottledLog log = new ThrottledLog(JdbcOutbox.class);

	private final ScheduledExecutorService timer = Threads.timer("chicory-outbox");

	private final Executor lookups = Threads.pool("chicory-outbox-lookup", 1, new LinkedBlockingQueue<>());

	private final Queue<Sent> sent = new ConcurrentLinkedQueue<>();

	private final AtomicBoolean clearing = new AtomicBoolean();

	private final OutboxTable table;

	private final Broker broker;

	private final Duration interval;

	private volatile @Nullable Future<?> relayTask;

	public JdbcOutbox(OutboxTable table, Broker broker, Duration interval) {
		this.table = table;
		this.broker = broker;
		this.interval = interval;
	}

	@Override
	public void write(List<EncodedCall> calls) {
		try {
			this.table.insert(calls.stream().map(OutboxRow::of).toList());
		}
		catch (DataAccessException ex) {
			// The cause is left out, as a driver's message quotes the row.
			throw new ChicoryException("Task '" + calls.get(0).name() + "' was not written to the outbox ("
					+ ex.getClass().getSimpleName()
					+ ((ex.getMostSpecificCause() instanceof SQLException sql) ? ", SQL state " + sql.getSQLState()
							: "")
					+ "). The transaction must not be read-only, and the table must exist: see chicory.outbox.initialize-schema.");
		}
	}

	@Override
	public void delete(EncodedCall call) {
		this.table.delete(List.of(Sent.of(call).token()));
	}

	// The row goes later, on another thread: the caller still holds a connection, and
	// taking a second could drain the pool.
	@Override
	public void onSent(EncodedCall call) {
		this.sent.add(Sent.of(call));
		if (this.clearing.compareAndSet(false, true)) {
			this.timer.schedule(() -> attempt(this::clearSent), CLEANUP_DELAY_MILLIS, TimeUnit.MILLISECONDS);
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

	private void clearSent() {
		this.clearing.set(false);
		clear(Stream.generate(this.sent::poll).takeWhile(Objects::nonNull).toList());
	}

	private void clear(List<Sent> rows) {
		if (!rows.isEmpty()) {
			this.table.deleteAndCommit(rows.stream().map(Sent::token).toList());
			rows.stream()
				.collect(Collectors.groupingBy(Sent::queue, Collectors.mapping(Sent::token, Collectors.toList())))
				.forEach(this.broker::expireOutboxTokens);
		}
	}

	private void relay() {
		// A queue that refuses one row gets no later one in this round, so that its order
		// holds. The others go on even if it cannot be reached, as on a Cluster they have
		// other masters.
		Set<String> failedQueues = new HashSet<>();
		for (List<OutboxRow> rows = this.table.readAfter(0, failedQueues); !rows.isEmpty()
				&& isRunning(); rows = this.table.readAfter(rows.get(rows.size() - 1).rowId(), failedQueues)) {
			List<EncodedCall> calls = new ArrayList<>();
			rows.forEach((row) -> row.toCall()
				.ifPresentOrElse(calls::add, () -> this.log.warn("Outbox row " + row.rowId()
						+ " is damaged, or of a newer format, so this instance leaves it")));
			for (List<EncodedCall> batch : CallBatches.split(calls, Function.identity())) {
				if (isRunning() && !failedQueues.contains(batch.get(0).queue()) && !send(batch)) {
					failedQueues.add(batch.get(0).queue());
				}
			}
		}
	}

	private boolean send(List<EncodedCall> batch) {
		String queue = batch.get(0).queue();
		try {
			Futures.await(this.broker.enqueue(queue, batch.stream().map(EncodedCall::task).toList()));
		}
		catch (StoreException ex) {
			if (ex.reason() == StoreException.Reason.FULL && batch.size() > 1) {
				return send(batch.subList(0, batch.size() / 2)) && send(batch.subList(batch.size() / 2, batch.size()));
			}

			this.log.warn("Tasks for queue '" + queue + "' stay in the outbox for now. " + ex.getMessage());
			return false;
		}
		clear(batch.stream().map(Sent::of).toList());
		return true;
	}

	private void attempt(Runnable work) {
		try {
			work.run();
		}
		catch (Throwable ex) {
			// Anything that escaped would end the schedule.
			this.log.warn("The outbox could not be emptied, and is tried again. " + ex.getMessage());
		}
	}

	@Override
	public void start() {
		this.relayTask = this.timer.scheduleWithFixedDelay(() -> attempt(this::relay), 0, this.interval.toNanos(),
				TimeUnit.NANOSECONDS);
	}

	@Override
	public void stop() {
		Future<?> rounds = this.relayTask;
		this.relayTask = null;
		if (rounds != null) {
			rounds.cancel(false);
		}
		Futures
			.ignoreFailure(CompletableFuture.runAsync(() -> attempt(this::clearSent), this.timer)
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

	private record Sent(String queue, String token) {

		static Sent of(EncodedCall call) {
			return new Sent(call.queue(), Objects.requireNonNull(call.task().outboxToken()));
		}

	}

}
