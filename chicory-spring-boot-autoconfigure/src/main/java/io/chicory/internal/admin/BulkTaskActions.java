package io.chicory.internal.admin;

import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.LongConsumer;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskQuery;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.FailureHistory;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Cancels the tasks, or replays or deletes the dead letters, that match an operator's
 * query. It works one batch at a time, and publishes an event for each task that it
 * changes.
 */
final class BulkTaskActions {

	private static final int BATCH_SIZE = 250;

	// This is the order in which tasks mostly move. Running tasks go last, as cancelling
	// one frees its slot for a waiting task.
	private static final List<TaskState> CANCEL_ORDER = List.of(TaskState.WAITING, TaskState.SCHEDULED, TaskState.RETRY,
			TaskState.PENDING, TaskState.STARTED);

	// Producers may go on adding tasks that match.
	private static final int MAX_CANCEL_ROUNDS = 3;

	private final Broker broker;

	private final TaskEventPublisher events;

	BulkTaskActions(Broker broker, TaskEventPublisher events) {
		this.events = events;
		this.broker = broker;
	}

	long cancel(TaskQuery query, boolean includeRunning, LongConsumer progress) {
		Assert.isTrue(query.state() != TaskState.DEAD_LETTERED,
				"A dead letter has ended, so it cannot be cancelled. Delete it");
		List<TaskQuery> byState = CANCEL_ORDER.stream()
			.filter((state) -> (includeRunning || state != TaskState.STARTED)
					&& (query.state() == null || query.state() == state))
			.map(query::withState)
			.toList();
		// Children go last. Cancelling one resumes its parent, which would fail instead
		// of being cancelled.
		AtomicBoolean anyChildren = new AtomicBoolean();
		long done = cancelInRounds(byState, 0, progress, (match) -> {
			boolean isChild = LenientMessageReader.of(Objects.requireNonNull(match.snapshot()).data())
				.parentId() != null;
			anyChildren.compareAndSet(false, isChild);
			return isChild ? CompletableFuture.completedFuture(false) : cancel(match);
		});
		return anyChildren.get() ? cancelInRounds(byState, done, progress, this::cancel) : done;
	}

	// A task can move to a state that the scan has passed, so a round that has found any
	// task is followed by another.
	private long cancelInRounds(List<TaskQuery> byState, long doneBefore, LongConsumer progress,
			Function<TaskMatch, CompletableFuture<Boolean>> action) {
		long done = doneBefore;
		long atLastRound = -1;
		for (int round = 0; round < MAX_CANCEL_ROUNDS && done > atLastRound; round++) {
			atLastRound = done;
			for (TaskQuery query : byState) {
				long before = done;
				done += forEachMatch(query, (count) -> progress.accept(before + count), action);
			}
		}
		return done;
	}

	private CompletableFuture<Boolean> cancel(TaskMatch match) {
		BrokerInspector.TaskSnapshot task = Objects.requireNonNull(match.snapshot());
		return this.events.publishIfChanged(
				task.indexKey().isEmpty() ? this.broker.inspector().deleteForeignEntry(match.queue(), task)
						: this.broker.cancel(task.indexKey(), match.queue(),
								TaskResult.cancelled().encode(task.indexKey())),
				TaskEvent.Cancelled.class, () -> new TaskEvent.Cancelled(match.summary().id(),
						Objects.requireNonNullElse(match.summary().name(), ""), match.queue()));
	}

	long replay(TaskQuery query, boolean resetRetries, LongConsumer progress) {
		return forEachMatch(onlyDeadLetters(query), progress,
				(match) -> replay(Objects.requireNonNull(match.deadLetter()), resetRetries));
	}

	CompletableFuture<Boolean> replay(DeadLetter deadLetter, boolean resetRetries) {
		return replay(deadLetter, deadLetter.data(), resetRetries);
	}

	/** Replays a dead letter with this message in place of its own. */
	CompletableFuture<Boolean> replay(DeadLetter deadLetter, byte[] message, boolean resetRetries) {
		byte[] data = FailureHistory.withLastFailure(message,
				new StoredError(deadLetter.errorType(), deadLetter.errorMessage(), deadLetter.trace()),
				deadLetter.failedAt());
		return this.events.publishIfChanged(
				this.broker.deadLetters().replay(deadLetter, resetRetries ? MessageCodec.withRetriesReset(data) : data),
				TaskEvent.Replayed.class,
				() -> new TaskEvent.Replayed(deadLetter.taskId(), deadLetter.taskName(), deadLetter.queue()));
	}

	CompletableFuture<Boolean> delete(DeadLetter deadLetter) {
		return this.events.publishIfChanged(this.broker.deadLetters().delete(deadLetter),
				TaskEvent.DeadLetterDeleted.class,
				() -> new TaskEvent.DeadLetterDeleted(deadLetter.taskId(), deadLetter.taskName(), deadLetter.queue()));
	}

	long delete(TaskQuery query, LongConsumer progress) {
		return forEachMatch(onlyDeadLetters(query), progress,
				(match) -> delete(Objects.requireNonNull(match.deadLetter())));
	}

	private static TaskQuery onlyDeadLetters(TaskQuery query) {
		Assert.isTrue(query.state() == null || query.state() == TaskState.DEAD_LETTERED,
				() -> "Tasks in the state " + query.state() + " are not dead letters");
		return query.withState(TaskState.DEAD_LETTERED);
	}

	private long forEachMatch(TaskQuery query, LongConsumer progress,
			Function<TaskMatch, CompletableFuture<Boolean>> action) {
		long done = 0;
		for (String queue : (query.queue() != null) ? Set.of(Names.requireQueueName(query.queue()))
				: Futures.await(this.broker.queues())) {
			// Producers keep adding tasks, and a replayed task may fail again, so the
			// scan is capped at about the present number of tasks.
			QueueDepth depth = Futures.await(this.broker.depth(queue));
			long maxExamined = (query.state() == TaskState.DEAD_LETTERED) ? depth.deadLetters()
					: depth.ready() + depth.throttled() + depth.running() + depth.suspended() + depth.delayed();
			TaskSearch search = new TaskSearch(this.broker, query.withQueue(queue), null);
			while (!search.isDone() && search.examined() < maxExamined) {
				List<TaskMatch> matches = search.next((int) Math.min(BATCH_SIZE, maxExamined - search.examined()));
				done += Collections.frequency(Futures.await(Futures.all(matches.stream().map(action).toList())), true);
				progress.accept(done);
			}
		}
		return done;
	}

}
