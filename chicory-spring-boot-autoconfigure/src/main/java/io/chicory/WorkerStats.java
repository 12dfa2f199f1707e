package io.chicory;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * A worker's figures since it last started.
 *
 * @param workerId its id, which is new at each start
 * @param queues the queues that it takes tasks from
 * @param concurrency how many tasks it runs at most
 * @param running whether it is started
 * @param activeTasks the tasks that are running now
 * @param stuckTasks those of them that were told to stop over a second ago
 * @param tasksProcessed the attempts whose outcome was stored, good or bad
 * @param tasksFailed those of them that failed, whether or not a retry followed
 * @param stalledQueues the queues that its loop has not been able to serve for some
 * seconds
 * @param heartbeatAge the time since a heartbeat was stored, or since the start if none
 * has been; {@code null} when it is stopped or there is no backend
 */
public record WorkerStats(String workerId, List<String> queues, int concurrency, boolean running, int activeTasks,
		int stuckTasks, long tasksProcessed, long tasksFailed, List<String> stalledQueues,
		@Nullable Duration heartbeatAge) {

}
