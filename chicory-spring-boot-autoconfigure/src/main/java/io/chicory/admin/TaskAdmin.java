package io.chicory.admin;

import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;

/**
 * Inspects queues and workers, and repairs dead letters, from any process. Each method
 * asks the store, and throws {@link ChicoryException} if it cannot be reached.
 */
public interface TaskAdmin {

	/**
	 * Lists the queues that any process has used, and those that this one's tasks name.
	 * @return their counts, by name
	 */
	List<QueueInfo> queues();

	/**
	 * Counts one queue's tasks.
	 * @param queue its name
	 * @return its counts, which are zero if it was never used
	 */
	QueueInfo queue(String queue);

	/**
	 * Lists the workers whose last heartbeat has not expired.
	 * @return the workers, by id; none if there is no backend
	 */
	List<WorkerInfo> workers();

	/**
	 * Lists the tasks that this application declares.
	 * @return their settings, by name
	 */
	List<TaskInfo> declaredTasks();

	/**
	 * Lists the oldest dead letters.
	 * @param queue the queue
	 * @param limit how many at most, from 1 to 1,000
	 * @return the first page
	 */
	default List<DeadLetter> deadLetters(String queue, int limit) {
		return deadLetters(queue, null, limit);
	}

	/**
	 * Lists dead letters, oldest first.
	 * @param queue the queue
	 * @param after the {@link DeadLetter#id()} that ended the last page, or {@code null}
	 * @param limit how many at most, from 1 to 1,000
	 * @return the page, which is shorter where messages are large, and empty after the
	 * last
	 */
	List<DeadLetter> deadLetters(String queue, @Nullable String after, int limit);

	/**
	 * Counts dead letters.
	 * @param queue the queue
	 * @return how many it has
	 */
	default long countDeadLetters(String queue) {
		return queue(queue).deadLetters();
	}

	/**
	 * Makes a dead letter ready again, with its id and priority.
	 * @param queue the queue
	 * @param id the task's id, or the {@link DeadLetter#id()}
	 * @param resetRetries whether it gets all its retries back
	 * @return {@code false} if there is no such dead letter
	 */
	boolean replayDeadLetter(String queue, String id, boolean resetRetries);

	/**
	 * Deletes a dead letter.
	 * @param queue the queue
	 * @param id the task's id, or the {@link DeadLetter#id()}
	 * @return {@code false} if there is no such dead letter
	 */
	boolean deleteDeadLetter(String queue, String id);

	/**
	 * Deletes every dead letter that a queue has now.
	 * @param queue the queue
	 * @return how many were deleted
	 */
	long purgeDeadLetters(String queue);

	/**
	 * Lists the approvals that tasks wait for, in all queues, oldest first.
	 * @param after the {@link PendingApproval#cursor()} that ended the last page, or
	 * {@code null}
	 * @param limit how many at most, from 1 to 1,000
	 * @return the page
	 */
	List<PendingApproval> approvals(@Nullable String after, int limit);

}
