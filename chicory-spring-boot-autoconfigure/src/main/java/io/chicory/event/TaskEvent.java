package io.chicory.event;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * A change in a task, an approval, a schedule, a queue or a worker, for an
 * {@code @EventListener}. It is published in the process that made the change, once that
 * is stored. Listeners run in turn on a thread of their own, and one that throws harms no
 * task and no other listener.
 * <p>
 * An event's {@code toString()} has no task data, so it is safe to log. The family may
 * gain members, so a {@code switch} over it needs a default.
 */
public sealed interface TaskEvent {

	/** A change in a task. */
	sealed interface OfTask extends TaskEvent {

		/** Returns the task's id. An entry that had no readable one is given one. */
		String taskId();

		/** Returns the task's name, or an empty string if that could not be read. */
		String taskName();

		/** Returns the task's queue. */
		String queue();

	}

	/** A change in a request for approval. */
	sealed interface OfApproval extends TaskEvent {

		/** Returns the id of the task that asks. */
		String taskId();

		/** Returns the task's queue. */
		String queue();

		/** Returns the approval's name. */
		String name();

	}

	/** A change in a schedule. */
	sealed interface OfSchedule extends TaskEvent {

		/** Returns the schedule's id. */
		String scheduleId();

		/** Returns its task's name, or an empty string if that could not be read. */
		String taskName();

		/** Returns its task's queue. */
		String queue();

	}

	/** A change in a whole queue. */
	sealed interface OfQueue extends TaskEvent {

		/** Returns the queue. */
		String queue();

	}

	/** A change in a worker. */
	sealed interface OfWorker extends TaskEvent {

		/** Returns the worker's id. */
		String workerId();

		/** Returns the queues that it serves. */
		List<String> queues();

	}

	/**
	 * A new task is in its queue, ready or delayed. A duplicate is not a new task.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Enqueued(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * An attempt begins, or a suspended task goes on.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent
	 */
	record Started(String taskId, String taskName, String queue, int retries) implements OfTask {
	}

	/**
	 * A task has succeeded.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent
	 * @param duration how long its last attempt took
	 */
	record Succeeded(String taskId, String taskName, String queue, int retries, Duration duration) implements OfTask {
	}

	/**
	 * An attempt failed, and another will follow.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent, counting this one
	 * @param delay the wait before the next attempt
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
	 * A task failed for good where dead letters are off.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent
	 * @param cause what the task threw
	 */
	record Failed(String taskId, String taskName, String queue, int retries, Throwable cause) implements OfTask {
		@Override
		public String toString() {
			return "Failed[taskId=" + this.taskId + ", taskName=" + this.taskName + ", queue=" + this.queue
					+ ", retries=" + this.retries + ", cause=" + this.cause.getClass().getName() + "]";
		}
	}

	/**
	 * A task failed for good, and is kept as a dead letter.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent
	 * @param cause what the task threw, or why it could not run
	 */
	record DeadLettered(String taskId, String taskName, String queue, int retries, Throwable cause) implements OfTask {
		@Override
		public String toString() {
			return "DeadLettered[taskId=" + this.taskId + ", taskName=" + this.taskName + ", queue=" + this.queue
					+ ", retries=" + this.retries + ", cause=" + this.cause.getClass().getName() + "]";
		}
	}

	/**
	 * A workflow waits for a time, children, a signal or an approval.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param deadline when the wait ends at the latest, if ever
	 */
	record Suspended(String taskId, String taskName, String queue, @Nullable Instant deadline) implements OfTask {
	}

	/**
	 * A shutdown interrupted an attempt, and the task is ready again.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record HandedBack(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * A task was cancelled, through its handle or with others.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Cancelled(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * A dead letter is ready to run again.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record Replayed(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * A dead letter was deleted.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 */
	record DeadLetterDeleted(String taskId, String taskName, String queue) implements OfTask {
	}

	/**
	 * A signal is stored for a task.
	 *
	 * @param taskId the task's id
	 * @param queue the task's queue
	 * @param name the signal's name
	 */
	record SignalSent(String taskId, String queue, String name) implements TaskEvent {
	}

	/**
	 * A task has asked for an approval.
	 *
	 * @param taskId the id of the task that asks
	 * @param queue the task's queue
	 * @param name the approval's name
	 * @param description what people are shown
	 * @param approvers how many must approve
	 * @param deadline when it times out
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
	 * One person has approved or rejected. The request may need more approvals.
	 *
	 * @param taskId the id of the task that asks
	 * @param queue the task's queue
	 * @param name the approval's name
	 * @param approved whether they approved
	 * @param by who they are
	 * @param reason why, or an empty string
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
	 * An approval was not decided in time.
	 *
	 * @param taskId the id of the task that asks
	 * @param queue the task's queue
	 * @param name the approval's name
	 */
	record ApprovalTimedOut(String taskId, String queue, String name) implements OfApproval {
	}

	/**
	 * A schedule is new, or its timing or call has changed.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName its task's name
	 * @param queue its task's queue
	 */
	record ScheduleRegistered(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * A schedule has enqueued a run, at a slot or because it was triggered.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName its task's name
	 * @param queue its task's queue
	 * @param taskId the run's id
	 */
	record ScheduleFired(String scheduleId, String taskName, String queue, String taskId) implements OfSchedule {
	}

	/**
	 * A schedule was paused.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName its task's name
	 * @param queue its task's queue
	 */
	record SchedulePaused(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * A paused schedule was resumed.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName its task's name
	 * @param queue its task's queue
	 */
	record ScheduleResumed(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * A schedule was cancelled, or its annotation is gone.
	 *
	 * @param scheduleId the schedule's id
	 * @param taskName its task's name
	 * @param queue its task's queue
	 */
	record ScheduleCancelled(String scheduleId, String taskName, String queue) implements OfSchedule {
	}

	/**
	 * Workers take no more tasks from a queue.
	 *
	 * @param queue the queue
	 */
	record QueuePaused(String queue) implements OfQueue {
	}

	/**
	 * Workers take tasks from a paused queue again.
	 *
	 * @param queue the queue
	 */
	record QueueResumed(String queue) implements OfQueue {
	}

	/**
	 * All of a queue's dead letters were deleted at once.
	 *
	 * @param queue the queue
	 * @param count how many there were
	 */
	record DeadLettersPurged(String queue, long count) implements OfQueue {
	}

	/**
	 * This application's worker has started.
	 *
	 * @param workerId the worker's id
	 * @param queues the queues that it serves
	 */
	record WorkerStarted(String workerId, List<String> queues) implements OfWorker {
	}

	/**
	 * This application's worker has stopped.
	 *
	 * @param workerId the worker's id
	 * @param queues the queues that it serves
	 */
	record WorkerStopped(String workerId, List<String> queues) implements OfWorker {
	}

}
