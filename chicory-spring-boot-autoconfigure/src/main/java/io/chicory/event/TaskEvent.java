package io.chicory.event;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Reports a change to a task, an approval, a schedule, a queue or a worker, as a Spring
 * application event. Listen for one record, for a group such as {@link OfTask}, or for
 * {@code TaskEvent} itself:
 *
 * <pre>
 * &#64;EventListener
 * void onDeadLetter(TaskEvent.DeadLettered event) {
 *     alerts.send(event.taskName() + " failed for good: " + event.taskId());
 * }
 * </pre>
 *
 * An event is published after the change is stored, and only in the process that made the
 * change. Listeners run one after another on a dedicated thread. A listener that throws
 * affects no task and no other listener. Events are not durable, so enqueue a task for
 * work that must happen.
 * <p>
 * An event's {@code toString()} contains no task data, so it is safe to log. More kinds
 * of event may be added, so a {@code switch} over this type needs a default branch.
 */
public sealed interface TaskEvent {

	/** Groups the events that report a change to one task. */
	sealed interface OfTask extends TaskEvent {

		/** Returns the task's id. An entry without a readable id gets a generated id. */
		String taskId();

		/** Returns the task's name, or an empty string if it was unreadable. */
		String taskName();

		/** Returns the task's queue. */
		String queue();

	}

	/** Groups the events that report a change to a request for approval. */
	sealed interface OfApproval extends TaskEvent {

		/** Returns the id of the task that requests the approval. */
		String taskId();

		/** Returns the task's queue. */
		String queue();

		/** Returns the approval's name. */
		String name();

	}

	/** Groups the events that report a change to a schedule. */
	sealed interface OfSchedule extends TaskEvent {

		/** Returns the schedule's id. */
		String scheduleId();

		/** Returns the scheduled task's name, or an empty string if it was unreadable. */
		String taskName();

		/** Returns the scheduled task's queue. */
		String queue();

	}

	/**
	 * Groups the events that report a change to a whole queue, or to a key of one of its
	 * limits.
	 */
	sealed interface OfQueue extends TaskEvent {

		/** Returns the queue. */
		String queue();

	}

	/** Groups the events that report the start and stop of a worker. */
	sealed interface OfWorker extends TaskEvent {

		/** Returns the worker's id. */
		String workerId();

		/** Returns the queues that the worker takes tasks from. */
		List<String> queues();

	}

	/**
	 * Published when a new task has been stored in its queue, ready or delayed. A
	 * duplicate call adds no task, and so has no event.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Enqueued(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when an attempt at a task begins, or a suspended workflow resumes.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the number of retries spent
	 */
	record Started(String taskId, String taskName, String queue, int retries) implements OfTask {
	}

	/**
	 * Published when a task has succeeded.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the number of retries spent
	 * @param duration how long the last attempt took
	 */
	record Succeeded(String taskId, String taskName, String queue, int retries, Duration duration) implements OfTask {
	}

	/**
	 * Published when an attempt at a task has failed and a retry is scheduled.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the number of retries spent, including the retry just scheduled
	 * @param delay the delay before the next attempt
	 * @param cause why the attempt failed
	 */
	record RetryScheduled(String taskId, String taskName, String queue, int retries, Duration delay,
			Throwable cause) implements OfTask {
		@Override
		public String toString() {
			return "RetryScheduled[taskId=" + this.taskId + ", taskName=" + this.taskName + ", queue=" + this.queue
					+ ", retries=" + this.retries + ", delay=" + this.delay + ", cause="
					+ this.cause.getClass().getName() + "]";
		}
	}

	/**
	 * Published when a task has snoozed, and so runs again later without spending a
	 * retry.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param delay the delay before the next attempt
	 */
	record Snoozed(String taskId, String taskName, String queue, Duration delay) implements OfTask {
	}

	/**
	 * Published when a task has failed for good and is not kept as a dead letter, because
	 * {@code chicory.worker.use-dead-letter-queue} is false.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the number of retries spent
	 * @param cause the task's exception
	 */
	record Failed(String taskId, String taskName, String queue, int retries, Throwable cause) implements OfTask {
		@Override
		public String toString() {
			return "Failed[taskId=" + this.taskId + ", taskName=" + this.taskName + ", queue=" + this.queue
					+ ", retries=" + this.retries + ", cause=" + this.cause.getClass().getName() + "]";
		}
	}

	/**
	 * Published when a task has failed for good and is kept as a dead letter.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the number of retries spent
	 * @param cause the task's exception, or the reason why the task could not run
	 */
	record DeadLettered(String taskId, String taskName, String queue, int retries, Throwable cause) implements OfTask {
		@Override
		public String toString() {
			return "DeadLettered[taskId=" + this.taskId + ", taskName=" + this.taskName + ", queue=" + this.queue
					+ ", retries=" + this.retries + ", cause=" + this.cause.getClass().getName() + "]";
		}
	}

	/**
	 * Published when a workflow is suspended, to sleep or to wait for children, a signal
	 * or an approval.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param deadline when the wait ends at the latest, or {@code null} if the wait has
	 * no timeout
	 */
	record Suspended(String taskId, String taskName, String queue, @Nullable Instant deadline) implements OfTask {
	}

	/**
	 * Published when a worker that is shutting down has interrupted a task and released
	 * it to its queue, where the task is ready again.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record HandedBack(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when a task has been cancelled, through its handle or by a bulk action
	 * such as a purge of its queue.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Cancelled(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when a task has not started within its expiry, and so has ended as
	 * cancelled. Such a task has no {@link Cancelled} event.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Expired(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when a task that waited for a time has been moved, with {@code runNow} or
	 * {@code reschedule}.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param dueAt when the task is due
	 */
	record Rescheduled(String taskId, String taskName, String queue, Instant dueAt) implements OfTask {
	}

	/**
	 * Published when a dead letter has been replayed, so its task is ready again.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Replayed(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when a dead letter has been deleted.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record DeadLetterDeleted(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * Published when a signal for a workflow has been stored.
	 *
	 * @param taskId the task's id
	 * @param queue the task's queue
	 * @param name the signal's name
	 */
	record SignalSent(String taskId, String queue, String name) implements TaskEvent {
	}

	/**
	 * Published when a workflow first requests an approval.
	 *
	 * @param taskId the id of the task that requests the approval
	 * @param queue the task's queue
	 * @param name the approval's name
	 * @param description the text that approvers are shown
	 * @param approvers how many different people must approve
	 * @param deadline when the request times out
	 */
	record ApprovalRequested(String taskId, String queue, String name, String description, int approvers,
			Instant deadline) implements OfApproval {
		@Override
		public String toString() {
			return "ApprovalRequested[taskId=" + this.taskId + ", queue=" + this.queue + ", name=" + this.name
					+ ", approvers=" + this.approvers + ", deadline=" + this.deadline + "]";
		}
	}

	/**
	 * Published when one person has approved or rejected a workflow's request. The
	 * request may need more approvals.
	 *
	 * @param taskId the id of the task that requests the approval
	 * @param queue the task's queue
	 * @param name the approval's name
	 * @param approved {@code true} for an approval, {@code false} for a rejection
	 * @param by the name of the person who decided
	 * @param reason the reason that the person gave, or an empty string
	 */
	record ApprovalDecided(String taskId, String queue, String name, boolean approved, String by,
			String reason) implements OfApproval {
		@Override
		public String toString() {
			return "ApprovalDecided[taskId=" + this.taskId + ", queue=" + this.queue + ", name=" + this.name
					+ ", approved=" + this.approved + "]";
		}
	}

	/**
	 * Published when a workflow finds that its request for approval has timed out.
	 *
	 * @param taskId the id of the task that requests the approval
	 * @param queue the task's queue
	 * @param name the approval's name
	 */
	record ApprovalTimedOut(String taskId, String queue, String name) implements OfApproval {
	}

	/**
	 * Published when a schedule has been created, or its timing or call has changed.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName the scheduled task's name
	 * @param queue the scheduled task's queue
	 */
	record ScheduleRegistered(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * Published when a schedule has enqueued its task, at a scheduled time or because the
	 * schedule was triggered.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName the scheduled task's name
	 * @param queue the scheduled task's queue
	 * @param taskId the id of the task that was enqueued
	 */
	record ScheduleFired(String scheduleId, String taskName, String queue, String taskId) implements OfSchedule {
	}

	/**
	 * Published when a schedule has been paused.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName the scheduled task's name
	 * @param queue the scheduled task's queue
	 */
	record SchedulePaused(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * Published when a paused schedule has been resumed.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName the scheduled task's name
	 * @param queue the scheduled task's queue
	 */
	record ScheduleResumed(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * Published when a schedule has been removed, because it was cancelled or because its
	 * {@code @Recurring} annotation no longer exists.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName the scheduled task's name
	 * @param queue the scheduled task's queue
	 */
	record ScheduleCancelled(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * Published when a queue has been paused, so workers fetch no tasks from it.
	 *
	 * @param queue the queue
	 */
	record QueuePaused(String queue) implements OfQueue {
	}

	/**
	 * Published when a paused queue has been resumed.
	 *
	 * @param queue the queue
	 */
	record QueueResumed(String queue) implements OfQueue {
	}

	/**
	 * Published when an operator has paused a limit key.
	 *
	 * @param queue the limit's queue
	 * @param limit the limit's name
	 * @param key the limit key, which is task data
	 */
	record LimitKeyPaused(String queue, String limit, String key) implements OfQueue {

		@Override
		public String toString() {
			return "LimitKeyPaused[queue=" + this.queue + ", limit=" + this.limit + "]";
		}

	}

	/**
	 * Published when an operator has resumed a paused limit key.
	 *
	 * @param queue the limit's queue
	 * @param limit the limit's name
	 * @param key the limit key, which is task data
	 */
	record LimitKeyResumed(String queue, String limit, String key) implements OfQueue {

		@Override
		public String toString() {
			return "LimitKeyResumed[queue=" + this.queue + ", limit=" + this.limit + "]";
		}

	}

	/**
	 * Published when a limit key's own numbers have been set or cleared.
	 *
	 * @param queue the limit's queue
	 * @param limit the limit's name
	 * @param key the limit key, which is task data
	 */
	record LimitKeyChanged(String queue, String limit, String key) implements OfQueue {

		@Override
		public String toString() {
			return "LimitKeyChanged[queue=" + this.queue + ", limit=" + this.limit + "]";
		}

	}

	/**
	 * Published when all of a queue's dead letters have been deleted at once.
	 *
	 * @param queue the queue
	 * @param count the number of dead letters that were deleted
	 */
	record DeadLettersPurged(String queue, long count) implements OfQueue {
	}

	/**
	 * Published when this application's worker has started.
	 *
	 * @param workerId the worker's id
	 * @param queues the queues that the worker takes tasks from
	 */
	record WorkerStarted(String workerId, List<String> queues) implements OfWorker {
	}

	/**
	 * Published when this application's worker has stopped.
	 *
	 * @param workerId the worker's id
	 * @param queues the queues that the worker takes tasks from
	 */
	record WorkerStopped(String workerId, List<String> queues) implements OfWorker {
	}

}
