package io.chicory.admin;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.TaskStoreException;
import io.chicory.TaskValidationException;

/**
 * Inspects and manages queues, tasks, dead letters, limits and workers, from any process.
 * The Actuator endpoint, the dashboard and the command line all work through this bean.
 *
 * <pre>{@code
 * // Replay the dead letters that an outage of the mail server caused.
 * for (DeadLetter deadLetter : admin.deadLetters("mail", 100)) {
 *     if (deadLetter.errorType().equals("java.net.ConnectException")) {
 *         admin.replayDeadLetter("mail", deadLetter.id(), true);
 *     }
 * }
 * }</pre>
 *
 * Methods that read or change the store throw {@link TaskStoreException} if the store
 * cannot be reached, and {@link IllegalArgumentException} for an invalid argument. An
 * action on many tasks works in batches. Such an action is not atomic, and its duration
 * grows with the number of tasks.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskAdmin {

	/**
	 * Lists the queues that any process has used, and the queues that this application's
	 * tasks name.
	 * @return each queue's counts, ordered by name
	 */
	List<QueueInfo> queues();

	/**
	 * Counts one queue's tasks.
	 * @param queue the queue's name
	 * @return the counts, which are zero for a queue that was never used
	 */
	QueueInfo queue(String queue);

	/**
	 * Stops all workers from fetching a queue's tasks, until the queue is resumed. Tasks
	 * that workers already hold still finish, and new tasks can still be enqueued.
	 * @param queue the queue's name
	 * @return {@code false} if the queue was already paused
	 */
	boolean pauseQueue(String queue);

	/**
	 * Lets workers fetch a paused queue's tasks again.
	 * @param queue the queue's name
	 * @return {@code false} if the queue was not paused
	 */
	boolean resumeQueue(String queue);

	/**
	 * Cancels a queue's ready, throttled, delayed and suspended tasks. Pause the queue
	 * first. Otherwise a task that starts during the purge may be cancelled too.
	 * @param queue the queue's name
	 * @return the number of tasks that were cancelled
	 */
	long purgeQueue(String queue);

	/**
	 * Returns the successes, failures and backlog of the last hour, over all workers.
	 * @param queue a queue, or {@code null} for the total of all queues
	 * @return 360 periods of ten seconds, oldest first; the last period is still in
	 * progress
	 */
	List<Activity> history(@Nullable String queue);

	/**
	 * Finds a task that waits, runs, is a dead letter or has a result.
	 * @param id the task's id
	 * @return everything that is stored about the task, if there is such a task
	 */
	Optional<TaskDetails> task(String id);

	/**
	 * Searches the tasks that wait, run or are dead letters. A task that changes state
	 * during the search may be missed, or may appear twice.
	 * @param query the criteria to match
	 * @param after the previous page's {@link TaskPage#next()}, or {@code null} for the
	 * first page
	 * @param limit the page size, from 1 to 1,000
	 * @return the page
	 */
	TaskPage tasks(TaskQuery query, @Nullable String after, int limit);

	/**
	 * Cancels every task that matches, including running tasks. A workflow is cancelled
	 * before its children. A task that is enqueued meanwhile may be cancelled too.
	 * @param query the criteria to match
	 * @param progress a callback that receives the running total after each batch
	 * @return the number of tasks that were cancelled, apart from children that ended
	 * with their parent
	 */
	long cancelTasks(TaskQuery query, LongConsumer progress);

	/**
	 * Returns a handle with which to cancel, move, signal, approve or reject a task, or
	 * to wait for it.
	 * @param id the task's id
	 * @return the handle, whose state is {@link TaskState#UNKNOWN} if there is no such
	 * task
	 */
	TaskHandle<Object> handle(String id);

	/**
	 * Enqueues a call, as {@link TaskClient#enqueue} does.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return the task's handle
	 */
	<R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call);

	/**
	 * Gives access to the schedules.
	 * @return the {@link TaskSchedules} bean
	 */
	TaskSchedules schedules();

	/**
	 * Lists the rate and concurrency limits that this application's tasks use, including
	 * the tasks that it only configures under {@code chicory.tasks}.
	 * @return each limit's settings and current usage, ordered by name
	 */
	List<LimitInfo> limits();

	/**
	 * Describes one key of a limit. The key need not be in use.
	 * @param limit the name of one of the {@link #limits()}
	 * @param key the limit key, or an empty string for the calls without a key
	 * @return the key's usage, its own numbers if it has any, and whether it is paused
	 */
	LimitInfo.Key limitKey(String limit, String key);

	/**
	 * Gives one key of a limit numbers of its own, at once and for all workers, until
	 * they are cleared. The rule replaces any earlier rule of the key. The limit's total
	 * still applies.
	 * @param limit the name of one of the {@link #limits()}
	 * @param key the limit key, or an empty string for the calls without a key
	 * @param rule the numbers that replace the limit's; a rate or a cost needs a period,
	 * from the rule or from the limit
	 * @return {@code false} if the key already had this rule
	 */
	boolean setLimit(String limit, String key, LimitRule rule);

	/**
	 * Removes the rule that {@link #setLimit} gave a key, so that the key has the limit's
	 * numbers again.
	 * @param limit the name of one of the {@link #limits()}
	 * @param key the limit key, or an empty string for the calls without a key
	 * @return {@code false} if the key had no rule
	 */
	boolean clearLimit(String limit, String key);

	/**
	 * Stops a limit from giving permits to one key's tasks, until the key is resumed.
	 * Tasks that have a permit still finish, and new tasks can still be enqueued.
	 * @param limit the name of one of the {@link #limits()}
	 * @param key the limit key, or an empty string for the calls without a key
	 * @return {@code false} if this method had already paused the key
	 */
	boolean pauseKey(String limit, String key);

	/**
	 * Ends a key's pause, whether {@link #pauseKey} or a task asked for it.
	 * @param limit the name of one of the {@link #limits()}
	 * @param key the limit key, or an empty string for the calls without a key
	 * @return {@code false} if the key was not paused
	 */
	boolean resumeKey(String limit, String key);

	/**
	 * Lists the workers whose last heartbeat has not expired.
	 * @return the workers, ordered by id; an empty list if there is no result backend
	 */
	List<WorkerInfo> workers();

	/**
	 * Removes workers that have stopped sending heartbeats from {@link #workers()}. Their
	 * tasks are not affected, and a worker that is still alive reappears with its next
	 * heartbeat.
	 * @param silence the minimum age of a worker's last heartbeat, by this process's
	 * clock
	 * @return the number of workers that were removed
	 */
	long removeStaleWorkers(Duration silence);

	/**
	 * Lists the tasks that this application declares.
	 * @return each task's settings, ordered by name
	 */
	List<TaskInfo> declaredTasks();

	/**
	 * Returns the settings of the task that a call refers to, without asking the broker.
	 * An {@code EnqueueInterceptor} can use them to learn a task's name or limit.
	 * @param call the call, whose own options are not applied
	 * @return the settings; for a task that this application does not declare, those that
	 * the {@code chicory.*} properties give
	 */
	TaskInfo taskInfo(TaskCall<?> call);

	/**
	 * Lists the oldest dead letters.
	 * @param queue the queue
	 * @param limit the page size, from 1 to 1,000
	 * @return the first page
	 */
	default List<DeadLetter> deadLetters(String queue, int limit) {
		return deadLetters(queue, null, limit);
	}

	/**
	 * Lists dead letters, oldest first.
	 * @param queue the queue
	 * @param after the last {@link DeadLetter#id()} of the previous page, or {@code null}
	 * for the first page
	 * @param limit the page size, from 1 to 1,000
	 * @return the page, which may be short if the messages are large; only an empty page
	 * marks the end
	 */
	List<DeadLetter> deadLetters(String queue, @Nullable String after, int limit);

	/**
	 * Counts dead letters.
	 * @param queue the queue
	 * @return the number of dead letters in the queue
	 */
	default long countDeadLetters(String queue) {
		return queue(queue).deadLetters();
	}

	/**
	 * Replays a dead letter: the task becomes ready again, and keeps its id and priority.
	 * @param queue the queue
	 * @param id the task's id, or the {@link DeadLetter#id()}
	 * @param resetRetries whether the task gets all its retries back
	 * @return {@code false} if there is no such dead letter
	 */
	boolean replayDeadLetter(String queue, String id, boolean resetRetries);

	/**
	 * Replays a dead letter with corrected arguments. The task keeps its id, priority,
	 * headers and keys. A workflow also keeps its journal, so its finished steps do not
	 * run again.
	 * @param queue the queue
	 * @param id the task's id, or the {@link DeadLetter#id()}
	 * @param resetRetries whether the task gets all its retries back
	 * @param arguments all the task's arguments, in the order of its parameters
	 * @return {@code false} if there is no such dead letter
	 * @throws TaskValidationException if the arguments are too large, if this application
	 * declares the task and they do not fit it, or if the rest of the stored message
	 * cannot be read; the dead letter then stays as it is
	 */
	boolean replayDeadLetter(String queue, String id, boolean resetRetries, List<? extends @Nullable Object> arguments);

	/**
	 * Replays every dead letter that matches.
	 * @param query the criteria to match
	 * @param resetRetries whether each task gets all its retries back
	 * @param progress a callback that receives the running total after each batch
	 * @return the number of dead letters that were replayed
	 */
	long replayDeadLetters(TaskQuery query, boolean resetRetries, LongConsumer progress);

	/**
	 * Deletes every dead letter that matches.
	 * @param query the criteria to match
	 * @param progress a callback that receives the running total after each batch
	 * @return the number of dead letters that were deleted
	 */
	long deleteDeadLetters(TaskQuery query, LongConsumer progress);

	/**
	 * Groups a queue's oldest 10,000 dead letters by task name and exception class.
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
	 * @return the number of dead letters that were deleted
	 */
	long purgeDeadLetters(String queue);

	/**
	 * Lists the approvals that tasks wait for, in all queues, oldest first.
	 * @param after the last {@link PendingApproval#cursor()} of the previous page, or
	 * {@code null} for the first page
	 * @param limit the page size, from 1 to 1,000
	 * @return the page
	 */
	List<PendingApproval> approvals(@Nullable String after, int limit);

}
