package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskState;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.FailureHistory;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.SummarizingLog;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Turns the outcome of an attempt into a {@link Completion}: the settlement for the
 * broker, with the encoded result, and the event for listeners. It also logs failures, in
 * summary if there are many. The log gets an exception's type and stack trace but not its
 * message, which may quote the task's data.
 */
public final class CompletionFactory {

	private final SummarizingLog log = new SummarizingLog(CompletionFactory.class);

	private final boolean deadLetters;

	private final TaskEventPublisher events;

	public CompletionFactory(boolean deadLetters, TaskEventPublisher events) {
		this.events = events;
		this.deadLetters = deadLetters;
	}

	Completion forOutcome(LeasedTask task, Attempt attempt, Outcome outcome, long ranNanos) {
		TaskDescriptor descriptor = attempt.descriptor();
		if (outcome instanceof Outcome.Succeeded success) {
			return success(task, descriptor, success, !attempt.info().ignoreResult(), ranNanos);
		}
		if (outcome instanceof Outcome.Suspended suspended) {
			return new Completion(new Settlement.Suspend(task.delivery(), suspended.deadline()), Completion.Tally.NONE,
					this.events.createIfListening(TaskEvent.Suspended.class,
							() -> new TaskEvent.Suspended(descriptor.id(), descriptor.name(), task.queue(),
									suspended.deadline())));
		}
		if (outcome instanceof Outcome.Snoozed snoozed) {
			return new Completion(new Settlement.Postpone(task.delivery(), descriptor.id(), snoozed.delay(), null),
					Completion.Tally.NONE,
					this.events.createIfListening(TaskEvent.Snoozed.class, () -> new TaskEvent.Snoozed(descriptor.id(),
							descriptor.name(), task.queue(), snoozed.delay())));
		}
		if (outcome instanceof Outcome.RetryLater retry) {
			return retry(task, descriptor, retry, attempt.maxRetries());
		}
		if (outcome instanceof Outcome.Failed failed) {
			this.log.warn("failed " + descriptor.name(), descriptor + " failed for good, after " + descriptor.retries()
					+ " retries, with " + failed.cause().getClass().getName(), failed.cause());
			return failure(task, descriptor, failed.cause());
		}
		return interrupted(task, descriptor);
	}

	private Completion success(LeasedTask task, TaskDescriptor descriptor, Outcome.Succeeded success,
			boolean storeResult, long ranNanos) {
		// A child's result is needed by its parent even if it is not stored.
		byte[] result = (storeResult || descriptor.isChild()) ? TaskResult.success(success.result(), success.warnings())
			.encode(descriptor.id(), descriptor.resultMetadata(task)) : null;
		Settlement settlement = new Settlement.Finish(task.delivery(), descriptor.id(), storeResult ? result : null,
				descriptor.isChild() ? result : null);
		return new Completion(settlement, Completion.Tally.SUCCEEDED,
				this.events.createIfListening(TaskEvent.Succeeded.class, () -> new TaskEvent.Succeeded(descriptor.id(),
						descriptor.name(), task.queue(), descriptor.retries(), Duration.ofNanos(ranNanos))));
	}

	private Completion retry(LeasedTask task, TaskDescriptor descriptor, Outcome.RetryLater retry, int maxRetries) {
		Delivery delivery = task.delivery();
		int retries = descriptor.retries() + 1;
		this.log.info(
				"retried " + descriptor.name(), descriptor + " failed with " + retry.cause().getClass().getName()
						+ ". Retry " + retries + " of " + maxRetries + " is in " + Durations.describe(retry.delay()),
				retry.cause());
		// The time of the failure is taken by the broker's clock, not this machine's.
		Instant failedAt = delivery.deliveredAt().plusNanos(System.nanoTime() - task.receivedAt());
		byte[] data = MessageCodec.forRetry(delivery.data(), retries, StoredError.of(retry.cause()), failedAt);
		return new Completion(new Settlement.RetryLater(delivery, descriptor.id(), retry.delay(), data),
				Completion.Tally.FAILED,
				this.events.createIfListening(TaskEvent.RetryScheduled.class,
						() -> new TaskEvent.RetryScheduled(descriptor.id(), descriptor.name(), task.queue(), retries,
								retry.delay(), retry.cause())));
	}

	private Completion interrupted(LeasedTask task, TaskDescriptor descriptor) {
		if (task.stopReason() != LeasedTask.StopReason.SHUTDOWN) {
			// The lease is lost, so the broker would refuse any settlement.
			return Completion.ABANDONED;
		}
		if (task.delivery().started()) {
			return failAtMostOnce(task, descriptor, "Its worker shut down");
		}
		return new Completion(new Settlement.Release(task.delivery(), true), Completion.Tally.NONE,
				this.events.createIfListening(TaskEvent.HandedBack.class,
						() -> new TaskEvent.HandedBack(descriptor.id(), descriptor.name(), task.queue())));
	}

	/** Fails an at-most-once task whose only attempt did not finish. */
	Completion failAtMostOnce(LeasedTask task, TaskDescriptor descriptor, String whatHappened) {
		String reason = whatHappened + " while it ran, and an at-most-once task is not started again.";
		this.log.warn(reason + descriptor.name(), descriptor + " failed for good. " + reason, null);
		return failure(task, descriptor, new ChicoryException(reason));
	}

	/**
	 * Dead-letters a stream entry that cannot run. This happens even where dead letters
	 * are turned off, because nothing else would keep the entry.
	 * @param reason the text for the log, which must not quote the task's data
	 */
	Completion reject(LeasedTask task, TaskDescriptor descriptor, Throwable cause, @Nullable String reason) {
		this.log.warn(reason + descriptor.name(),
				descriptor + " is dead-lettered in queue '" + task.queue() + "'. " + reason, null);
		return deadLetter(task, descriptor, cause, null);
	}

	private Completion failure(LeasedTask task, TaskDescriptor descriptor, Throwable cause) {
		if (this.deadLetters) {
			return deadLetter(task, descriptor, cause, FailureHistory.withoutTrace(task.delivery().data()));
		}
		byte[] result = TaskResult.failure(TaskState.FAILURE, StoredError.of(cause))
			.encode(descriptor.id(), descriptor.resultMetadata(task));
		return new Completion(
				new Settlement.Finish(task.delivery(), descriptor.id(), result, descriptor.isChild() ? result : null),
				Completion.Tally.FAILED,
				this.events.createIfListening(TaskEvent.Failed.class, () -> new TaskEvent.Failed(descriptor.id(),
						descriptor.name(), task.queue(), descriptor.retries(), cause)));
	}

	private Completion deadLetter(LeasedTask task, TaskDescriptor descriptor, Throwable cause, byte @Nullable [] data) {
		StoredError failure = StoredError.of(cause);
		// The trace is stored in the dead letter alone, which a look-up finds before the
		// result.
		byte[] result = TaskResult.failure(TaskState.DEAD_LETTERED, failure.withoutTrace())
			.encode(descriptor.id(), descriptor.resultMetadata(task));
		return new Completion(
				new Settlement.DeadLetter(task.delivery(), descriptor.id(), descriptor.name(), descriptor.retries(),
						failure.summary(), failure.trace(), result, data),
				Completion.Tally.FAILED,
				this.events.createIfListening(TaskEvent.DeadLettered.class,
						() -> new TaskEvent.DeadLettered(descriptor.id(), descriptor.name(), task.queue(),
								descriptor.retries(), cause)));
	}

	void logTimeout(TaskDescriptor descriptor) {
		this.log.warn("timed out " + descriptor.name(),
				descriptor + " has timed out and is interrupted. It keeps its slot and its lease until it returns",
				null);
	}

	/** Logs how many failures have been left out of the log, as the worker stops. */
	public void flushLog() {
		this.log.flush();
	}

}
