package io.chicory.admin;

import java.time.Instant;
import java.util.List;

/**
 * A worker, as of its last heartbeat. Times are by the worker's clock.
 *
 * @param workerId its id, which is new at each start
 * @param hostname its host
 * @param pid its process
 * @param queues the queues that it takes tasks from
 * @param concurrency how many tasks it runs at most
 * @param tasksProcessed the attempts whose outcome it stored, good or bad
 * @param tasksFailed those of them that failed
 * @param activeTasks the tasks that it was running
 * @param startedAt when it started
 * @param lastHeartbeat when it wrote this
 * @param running {@code false} once it has stopped
 */
public record WorkerInfo(String workerId, String hostname, long pid, List<String> queues, int concurrency,
		long tasksProcessed, long tasksFailed, int activeTasks, Instant startedAt, Instant lastHeartbeat,
		boolean running) {

}
