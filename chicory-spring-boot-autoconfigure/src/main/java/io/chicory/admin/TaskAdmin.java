package io.chicory.admin;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;

/**
 * Shows and mends what is in the queues, from any process. The endpoint, the dashboard
 * and the command line do nothing but call it. Each method asks the store, and throws
 * {@link ChicoryException} if it cannot be reached, or {@link IllegalArgumentException}
 * for a wrong argument. An action on many tasks goes through them in batches, so it is
 * not atomic, and takes as long as there are tasks.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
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
	 * Stops all workers from taking a queue's tasks, until it is resumed. Those that they
	 * hold finish, and enqueueing goes on.
	 * @param queue its name
	 * @return {@code false} if it was paused already
	 */
	boolean pauseQueue(String queue);

	/**
	 * Lets workers take a queue's tasks again.
	 * @param queue its name
	 * @return {@code false} if it was not paused
	 */
	boolean resumeQueue(String queue);

	/**
	 * Cancels a queue's ready, throttled, delayed and suspended tasks. Pause it first, or
	 * one that starts meanwhile may be cancelled too.
	 * @param queue its name
	 * @return how many were cancelled
	 */
	long purgeQueue(String queue);

	/**
	 * Gives the last hour's work over all workers.
	 * @param queue a queue, or {@code null} for all together
	 * @return 360 periods, oldest first; the last is not over
	 */
	List<Activity> history(@Nullable String queue);

	/**
	 * Finds a task that waits, runs, is a dead letter or has a result.
	 * @param id its id
	 * @return all that is known of it
	 */
	Optional<TaskDetails> task(String id);

	/**
	 * Searches the tasks that wait, run or are dead letters. One that moves meanwhile may
	 * be missed, or seen twice.
	 * @param query which
	 * @param after the last page's {@link TaskPage#next()}, or {@code null}
	 * @param limit how many at most, from 1 to 1,000
	 * @return the page
	 */
	TaskPage tasks(TaskQuery query, @Nullable String after, int limit);

	/**
	 * Cancels every task that matches, including those that run.
	 * @param query which
	 * @param progress told the count so far, after each batch
	 * @return how many were cancelled
	 */
	long cancelTasks(TaskQuery query, LongConsumer progress);

	/**
	 * Returns a handle, to cancel, signal, approve or reject a task, or to wait for it.
	 * @param id the task's id
	 * @return the handle, whose state is {@link TaskState#UNKNOWN} if there is no such
	 * task
	 */
	TaskHandle<Object> handle(String id);

	/**
	 * Enqueues a call, as {@link TaskClient#enqueue} does.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return its handle
	 */
	<R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call);

	/**
	 * Returns the schedules.
	 * @return the same as the bean
	 */
	TaskSchedules schedules();

	/**
	 * Lists the limits that this application's tasks have.
	 * @return how they stand, by name
	 */
	List<LimitInfo> limits();

	/**
	 * Lists the workers whose last heartbeat has not expired.
	 * @return the workers, by id; none if there is no backend
	 */
	List<WorkerInfo> workers();

	/**
	 * Removes workers from the list. It does not affect their tasks, and one that lives
	 * comes back with its next heartbeat.
	 * @param silence how old a last heartbeat must be, by this process's clock
	 * @return how many were removed
	 */
	long removeStaleWorkers(Duration silence);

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
	 * Replays every dead letter that matches.
	 * @param query which
	 * @param resetRetries whether each gets all its retries back
	 * @param progress told the count so far, after each batch
	 * @return how many were replayed
	 */
	long replayDeadLetters(TaskQuery query, boolean resetRetries, LongConsumer progress);

	/**
	 * Deletes every dead letter that matches.
	 * @param query which
	 * @param progress told the count so far, after each batch
	 * @return how many were deleted
	 */
	long deleteDeadLetters(TaskQuery query, LongConsumer progress);

	/**
	 * Groups a queue's oldest 10,000 dead letters by task and class of error.
	 * @param queue the queue
	 * @return the groups, largest first
	 */
	List<DeadLetterGroup> deadLetterGroups(String queue);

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
