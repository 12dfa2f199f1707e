package io.chicory.admin;

import java.time.Instant;
import java.util.List;

/**
 * Describes a worker in any process, as of its last heartbeat. Times are by the worker's
 * clock.
 *
 * @param workerId the worker's id, which is new at each start
 * @param hostname the name of the worker's host
 * @param pid the id of the worker's process
 * @param queues the queues that the worker takes tasks from
 * @param concurrency the maximum number of tasks that the worker runs at once
 * @param tasksProcessed the number of attempts whose outcome the worker stored, whether
 * they succeeded or failed
 * @param tasksFailed the number of processed attempts that failed
 * @param activeTasks the number of tasks that the worker was running
 * @param startedAt when the worker started
 * @param lastHeartbeat when the worker wrote this heartbeat
 * @param running {@code false} once the worker has stopped
 */
public record WorkerInfo(String workerId, String hostname, long pid, List<String> queues, int concurrency,
		long tasksProcessed, long tasksFailed, int activeTasks, Instant startedAt, Instant lastHeartbeat,
		boolean running) {

}
