package io.chicory.internal.worker;

import java.time.Duration;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskState;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.ResultMetadata;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Redacted;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Turns decisions into settlements, and logs them. The log gets exceptions' types and
 * frames but not their messages, which may quote a task's data.
 */
final class CompletionFactory {

	private static final Log logger = LogFactory.getLog(CompletionFactory.class);

	private final boolean deadLetters;

	private final TaskEventPublisher events;

	CompletionFactory(boolean deadLetters, TaskEventPublisher events) {
		this.events = events;
		this.deadLetters = deadLetters;
	}

	Completion forOutcome(LeasedTask task, Attempt attempt, Outcome outcome, long ranNanos) {
		Delivery delivery = task.delivery();
		TaskDescriptor descriptor = attempt.descriptor();
		if (outcome instanceof Outcome.Succeeded success) {
			boolean kept = !attempt.info().ignoreResult();
			byte[] result = (kept || descriptor.isChild()) ? TaskResult.success(success.result(), success.warnings())
				.encode(descriptor.id(), descriptor.resultMetadata(task)) : null;
			return new Completion(
					new Settlement.Finish(
							delivery, descriptor.id(), kept ? result : null, descriptor.isChild() ? result : null),
					Completion.Tally.SUCCEEDED,
					this.events.createIfListening(TaskEvent.Succeeded.class,
							() -> new TaskEvent.Succeeded(descriptor.id(), descriptor.name(), task.queue(),
									descriptor.retries(), Duration.ofNanos(ranNanos))));
		}
		if (outcome instanceof Outcome.Suspended suspended) {
			return new Completion(new Settlement.Suspend(delivery, suspended.deadline()), Completion.Tally.NONE,
					this.events.createIfListening(TaskEvent.Suspended.class,
							() -> new TaskEvent.Suspended(descriptor.id(), descriptor.name(), task.queue(),
									suspended.deadline())));
		}
		if (outcome instanceof Outcome.RetryLater retry) {
			int retries = descriptor.retries() + 1;
			logger.info(descriptor + " failed with " + retry.cause().getClass().getName() + ". Retry " + retries
					+ " of " + attempt.maxRetries() + " is in " + Durations.describe(retry.delay()));
			byte[] data = MessageCodec.forRetry(delivery.data(), retries, StoredError.of(retry.cause()),
					delivery.deliveredAt().plusNanos(System.nanoTime() - task.receivedAt));
			return new Completion(new Settlement.RetryLater(delivery, descriptor.id(), retry.delay(), data),
					Completion.Tally.FAILED,
					this.events.createIfListening(TaskEvent.RetryScheduled.class,
							() -> new TaskEvent.RetryScheduled(descriptor.id(), descriptor.name(), task.queue(),
									retries, retry.delay(), retry.cause())));
		}
		if (outcome instanceof Outcome.Failed failed) {
			logger.warn(descriptor + " failed for good, after " + descriptor.retries() + " retries",
					Redacted.copyOf(failed.cause()));
			return failure(task, descriptor, failed.cause());
		}
		if (task.stopReason() == LeasedTask.StopReason.SHUTDOWN && delivery.started()) {
			return failAtMostOnce(task, descriptor, "Its worker shut down");
		}
		return (task.stopReason() == LeasedTask.StopReason.SHUTDOWN)
				? new Completion(new Settlement.Release(delivery, true), Completion.Tally.NONE,
						this.events.createIfListening(TaskEvent.HandedBack.class,
								() -> new TaskEvent.HandedBack(descriptor.id(), descriptor.name(), task.queue())))
				: Completion.ABANDONED;
	}

	/** Fails an at-most-once task whose one run did not finish. */
	Completion failAtMostOnce(LeasedTask task, TaskDescriptor descriptor, String what) {
		String reason = what + " while it ran, and an at-most-once task is not started again.";
		logger.warn(descriptor + " failed for good. " + reason);
		return failure(task, descriptor, new ChicoryException(reason));
	}

	/**
	 * Buries an entry that cannot run, even where dead letters are off: nothing else
	 * would keep it.
	 * @param reason what the log says
	 */
	Completion reject(LeasedTask task, TaskDescriptor descriptor, Throwable cause, @Nullable String reason) {
		logger.warn(descriptor + " is dead-lettered in queue '" + task.queue() + "'. " + reason);
		return deadLetter(task, descriptor, cause);
	}

	private Completion failure(LeasedTask task, TaskDescriptor descriptor, Throwable cause) {
		if (this.deadLetters) {
			return deadLetter(task, descriptor, cause);
		}
		byte[] result = TaskResult.failure(TaskState.FAILURE, StoredError.of(cause))
			.encode(descriptor.id(), descriptor.resultMetadata(task));
		return new Completion(
				new Settlement.Finish(task.delivery(), descriptor.id(), result, descriptor.isChild() ? result : null),
				Completion.Tally.FAILED,
				this.events.createIfListening(TaskEvent.Failed.class, () -> new TaskEvent.Failed(descriptor.id(),
						descriptor.name(), task.queue(), descriptor.retries(), cause)));
	}

	private Completion deadLetter(LeasedTask task, TaskDescriptor descriptor, Throwable cause) {
		StoredError failure = StoredError.of(cause);
		byte[] result = TaskResult.failure(TaskState.DEAD_LETTERED, failure)
			.encode(descriptor.id(), descriptor.resultMetadata(task));
		return new Completion(
				new Settlement.DeadLetter(task.delivery(), descriptor.id(), descriptor.name(), descriptor.retries(),
						failure.summary(), failure.trace(), result),
				Completion.Tally.FAILED,
				this.events.createIfListening(TaskEvent.DeadLettered.class,
						() -> new TaskEvent.DeadLettered(descriptor.id(), descriptor.name(), task.queue(),
								descriptor.retries(), cause)));
	}

	/**
	 * The task that a report is about.
	 *
	 * @param id its id
	 * @param name its name, or an empty string
	 * @param retries the retries that it has spent
	 * @param parent the task that waits for its outcome
	 */
	record TaskDescriptor(String id, String name, int retries, @Nullable String parent) {

		TaskDescriptor(String id, String name) {
			this(id, name, 0, null);
		}

		boolean isChild() {
			return this.parent != null;
		}

		ResultMetadata resultMetadata(LeasedTask task) {
			return ResultMetadata.of(this.name, task.queue(), this.retries, this.parent, task.delivery().data());
		}

		static TaskDescriptor of(Message message) {
			return new TaskDescriptor(message.id(), message.name(), message.retries(), message.parent());
		}

		@Override
		public String toString() {
			return (this.name.isEmpty() ? "Entry" : "Task " + Names.quote(this.name)) + " " + Names.quote(this.id);
		}

	}

}
