package io.chicory.internal.store.redis;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import io.chicory.admin.WorkerInfo;

/**
 * Writes and reads the JSON in which Redis stores a worker's heartbeat.
 */
final class HeartbeatJson {

	private static final JsonMapper JSON = new JsonMapper();

	private HeartbeatJson() {
	}

	static byte[] write(WorkerInfo worker) {
		return JSON.writeValueAsBytes(JSON.createObjectNode()
			.put("worker_id", worker.workerId())
			.put("hostname", worker.hostname())
			.put("pid", worker.pid())
			.put("queue", String.join(",", worker.queues()))
			.put("concurrency", worker.concurrency())
			.put("tasks_processed", worker.tasksProcessed())
			.put("tasks_failed", worker.tasksFailed())
			.put("active_tasks", worker.activeTasks())
			.put("started_at", worker.startedAt().toString())
			.put("last_heartbeat", worker.lastHeartbeat().toString())
			.put("is_running", worker.running()));
	}

	/**
	 * Reads a heartbeat, or returns nothing if it is damaged, so that the other workers
	 * are still listed.
	 */
	static Optional<WorkerInfo> read(byte[] data) {
		try {
			JsonNode json = JSON.readTree(data);
			return Optional.of(new WorkerInfo(json.required("worker_id").asString(),
					json.required("hostname").asString(), json.required("pid").asLong(),
					List.of(json.required("queue").asString().split(",")), json.required("concurrency").asInt(),
					json.required("tasks_processed").asLong(), json.required("tasks_failed").asLong(),
					json.required("active_tasks").asInt(), Instant.parse(json.required("started_at").asString()),
					Instant.parse(json.required("last_heartbeat").asString()),
					json.required("is_running").asBoolean()));
		}
		catch (JacksonException | DateTimeException | IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

}
