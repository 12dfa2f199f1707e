package io.chicory.internal.admin;

import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongConsumer;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskQuery;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Inspector;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.Events;

/**
 * Acts on every task that a query matches, a batch at a time.
 */
final class BulkActions {

	private static final int BATCH = 250;

	private final Broker broker;

	private final Events events;

	BulkActions(Broker broker, Events events) {
		this.events = events;
		this.broker = broker;
	}

	long cancel(TaskQuery query, boolean running, LongConsumer progress) {
		Assert.isTrue(query.state() != TaskState.DEAD_LETTERED,
				"A dead letter has ended, so it cannot be cancelled. Delete it");
		return forEach(query,
				running ? Set.of(TaskState.DEAD_LETTERED) : Set.of(TaskState.DEAD_LETTERED, TaskState.STARTED),
				progress, (match) -> {
					Inspector.Sighting task = Objects.requireNonNull(match.sighting());
					return this.events.ifChanged(
							task.key().isEmpty() ? this.broker.inspector().drop(match.queue(), task)
									: this.broker.cancel(task.key(), match.queue(),
											TaskResult.cancelled().encode(task.key())),
							TaskEvent.Cancelled.class, () -> new TaskEvent.Cancelled(match.summary().id(),
									Objects.requireNonNullElse(match.summary().name(), ""), match.queue()));
				});
	}

	long replay(TaskQuery query, boolean resetRetries, LongConsumer progress) {
		return forEach(deadLetters(query), Set.of(), progress,
				(match) -> replay(Objects.requireNonNull(match.letter()), resetRetries));
	}

	CompletableFuture<Boolean> replay(DeadLetter letter, boolean resetRetries) {
		return this.events.ifChanged(
				this.broker.deadLetters()
					.replay(letter, resetRetries ? MessageCodec.withRetriesReset(letter.data()) : letter.data()),
				TaskEvent.Replayed.class,
				() -> new TaskEvent.Replayed(letter.taskId(), letter.taskName(), letter.queue()));
	}

	CompletableFuture<Boolean> delete(DeadLetter letter) {
		return this.events.ifChanged(this.broker.deadLetters().delete(letter), TaskEvent.DeadLetterDeleted.class,
				() -> new TaskEvent.DeadLetterDeleted(letter.taskId(), letter.taskName(), letter.queue()));
	}

	long delete(TaskQuery query, LongConsumer progress) {
		return forEach(deadLetters(query), Set.of(), progress,
				(match) -> delete(Objects.requireNonNull(match.letter())));
	}

	private static TaskQuery deadLetters(TaskQuery query) {
		Assert.isTrue(query.state() == null || query.state() == TaskState.DEAD_LETTERED,
				() -> "Tasks in the state " + query.state() + " are not dead letters");
		return query.withState(TaskState.DEAD_LETTERED);
	}

	private long forEach(TaskQuery query, Set<TaskState> excluded, LongConsumer progress,
			Function<Match, CompletableFuture<Boolean>> action) {
		long done = 0;
		for (String queue : (query.queue() != null) ? Set.of(Names.checkedQueue(query.queue()))
				: Futures.await(this.broker.queues())) {
			// Producers go on, and what is replayed may fail again, so the walk ends
			// after about as many as there are now.
			QueueDepth depth = Futures.await(this.broker.depth(queue));
			long left = (query.state() == TaskState.DEAD_LETTERED) ? depth.deadLetters()
					: depth.ready() + depth.throttled() + depth.running() + depth.waiting() + 2 * depth.scheduled();
			TaskSearch search = new TaskSearch(this.broker, query.withQueue(queue), null);
			excluded.forEach(search::without);
			while (!search.isDone() && search.examined() < left) {
				List<Match> matches = search.next((int) Math.min(BATCH, left - search.examined()));
				done += Collections.frequency(Futures.await(Futures.all(matches.stream().map(action).toList())), true);
				progress.accept(done);
			}
		}
		return done;
	}

}
