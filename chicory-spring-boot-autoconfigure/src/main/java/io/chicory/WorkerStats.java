package io.chicory;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Reports the statistics of this application's worker since it last started.
 * {@link ChicoryWorker#stats()} returns it.
 *
 * @param workerId the worker's id, which is new at each start
 * @param queues the queues that the worker takes tasks from
 * @param concurrency the maximum number of tasks that the worker runs at once
 * @param running whether the worker is started
 * @param activeTasks the number of tasks that are running now
 * @param stuckTasks the number of running tasks that were told to stop more than a second
 * ago
 * @param tasksProcessed the number of attempts whose outcome was stored, whether they
 * succeeded or failed
 * @param tasksFailed the number of processed attempts that failed, whether or not a retry
 * followed
 * @param stalledQueues the queues that the worker has been unable to poll for five
 * seconds
 * @param heartbeatAge the time since the worker stored a heartbeat, or since its start if
 * it has stored none; {@code null} if the worker is stopped or there is no result backend
 */
public record WorkerStats(String workerId, List<String> queues, int concurrency, boolean running, int activeTasks,
		int stuckTasks, long tasksProcessed, long tasksFailed, List<String> stalledQueues,
		@Nullable Duration heartbeatAge) {

}
