package io.chicory.internal.worker;

import java.time.Duration;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskState;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.Failure;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.Origin;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Redacted;
import io.chicory.internal.telemetry.Events;

/**
 * Turns decisions into settlements, and logs them. The log gets exceptions' types and
 * frames but not their messages, which may quote a task's data.
 */
final class Reports {

	private static final Log logger = LogFactory.getLog(Reports.class);

	private final boolean deadLetters;

	private final Events events;

	Reports(boolean deadLetters, Events events) {
		this.events = events;
		this.deadLetters = deadLetters;
	}

	Report of(Job job, Attempt attempt, Outcome outcome, long ranNanos) {
		Delivery delivery = job.delivery();
		Subject task = attempt.subject();
		if (outcome instanceof Outcome.Succeeded success) {
			boolean kept = !attempt.task().ignoreResult();
			byte[] result = (kept || task.child())
					? TaskResult.success(success.result(), success.warnings()).encode(task.id(), task.origin(job))
					: null;
			return new Report(
					new Settlement.Finish(delivery, task.id(), kept ? result : null, task.child() ? result : null),
					Report.Tally.SUCCEEDED,
					this.events.create(TaskEvent.Succeeded.class, () -> new TaskEvent.Succeeded(task.id(), task.name(),
							job.queue(), task.retries(), Duration.ofNanos(ranNanos))));
		}
		if (outcome instanceof Outcome.Suspended suspended) {
			return new Report(new Settlement.Suspend(delivery, suspended.deadline()), Report.Tally.NONE,
					this.events.create(TaskEvent.Suspended.class,
							() -> new TaskEvent.Suspended(task.id(), task.name(), job.queue(), suspended.deadline())));
		}
		if (outcome instanceof Outcome.RetryLater retry) {
			int retries = task.retries() + 1;
			logger.info(task + " failed with " + retry.cause().getClass().getName() + ". Retry " + retries + " of "
					+ attempt.maxRetries() + " is in " + Durations.describe(retry.delay()));
			byte[] data = MessageCodec.forRetry(delivery.data(), retries, Failure.of(retry.cause()),
					delivery.deliveredAt().plusNanos(System.nanoTime() - job.receivedAt));
			return new Report(new Settlement.RetryLater(delivery, task.id(), retry.delay(), data), Report.Tally.FAILED,
					this.events.create(TaskEvent.RetryScheduled.class, () -> new TaskEvent.RetryScheduled(task.id(),
							task.name(), job.queue(), retries, retry.delay(), retry.cause())));
		}
		if (outcome instanceof Outcome.Failed failed) {
			logger.warn(task + " failed for good, after " + task.retries() + " retries",
					Redacted.copyOf(failed.cause()));
			return failure(job, task, failed.cause());
		}
		if (job.stopReason() == Job.Stop.SHUTDOWN && delivery.started()) {
			return cutShort(job, task, "Its worker shut down");
		}
		return (job.stopReason() == Job.Stop.SHUTDOWN)
				? new Report(new Settlement.HandBack(delivery, true), Report.Tally.NONE,
						this.events.create(TaskEvent.HandedBack.class,
								() -> new TaskEvent.HandedBack(task.id(), task.name(), job.queue())))
				: Report.ABANDONED;
	}

	/** Fails an at-most-once task whose one run did not finish. */
	Report cutShort(Job job, Subject task, String what) {
		String reason = what + " while it ran, and an at-most-once task is not started again.";
		logger.warn(task + " failed for good. " + reason);
		return failure(job, task, new ChicoryException(reason));
	}

	/**
	 * Buries an entry that cannot run, even where dead letters are off: nothing else
	 * would keep it.
	 * @param reason what the log says
	 */
	Report reject(Job job, Subject task, Throwable cause, @Nullable String reason) {
		logger.warn(task + " is dead-lettered in queue '" + job.queue() + "'. " + reason);
		return bury(job, task, cause);
	}

	private Report failure(Job job, Subject task, Throwable cause) {
		if (this.deadLetters) {
			return bury(job, task, cause);
		}
		byte[] result = TaskResult.failure(TaskState.FAILURE, Failure.of(cause)).encode(task.id(), task.origin(job));
		return new Report(new Settlement.Finish(job.delivery(), task.id(), result, task.child() ? result : null),
				Report.Tally.FAILED, this.events.create(TaskEvent.Failed.class,
						() -> new TaskEvent.Failed(task.id(), task.name(), job.queue(), task.retries(), cause)));
	}

	private Report bury(Job job, Subject task, Throwable cause) {
		Failure failure = Failure.of(cause);
		byte[] result = TaskResult.failure(TaskState.DEAD_LETTERED, failure).encode(task.id(), task.origin(job));
		return new Report(
				new Settlement.Bury(job.delivery(), task.id(), task.name(), task.retries(), failure.error(),
						failure.trace(), result),
				Report.Tally.FAILED, this.events.create(TaskEvent.DeadLettered.class,
						() -> new TaskEvent.DeadLettered(task.id(), task.name(), job.queue(), task.retries(), cause)));
	}

	/**
	 * The task that a report is about.
	 *
	 * @param id its id
	 * @param name its name, or an empty string
	 * @param retries the retries that it has spent
	 * @param parent the task that waits for its outcome
	 */
	record Subject(String id, String name, int retries, @Nullable String parent) {

		Subject(String id, String name) {
			this(id, name, 0, null);
		}

		boolean child() {
			return this.parent != null;
		}

		Origin origin(Job job) {
			return Origin.of(this.name, job.queue(), this.retries, this.parent, job.delivery().data());
		}

		static Subject of(Message message) {
			return new Subject(message.id(), message.name(), message.retries(), message.parent());
		}

		@Override
		public String toString() {
			return (this.name.isEmpty() ? "Entry" : "Task " + Names.quote(this.name)) + " " + Names.quote(this.id);
		}

	}

}
