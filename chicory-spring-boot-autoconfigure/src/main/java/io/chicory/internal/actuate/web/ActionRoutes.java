package io.chicory.internal.actuate.web;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;

import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.util.Assert;

import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.support.Names;

/**
 * Handles the {@code chicory} endpoint's POST routes, such as pausing a queue, cancelling
 * a task or replaying dead letters. Each response says how many things were changed.
 */
final class ActionRoutes {

	private static final JsonMapper JSON = JsonMapper.builder()
		.enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
		.build();

	private static final List<String> FILTERS = List.of("queue", "state", "name", "argument", "errorType");

	private static final int MAX_IDS = 1_000;

	private final RouteTable routes = new RouteTable("POST");

	private final TaskAdmin admin;

	ActionRoutes(TaskAdmin admin) {
		this.admin = admin;
		this.routes.add("queues/{queue}", this::onQueue);
		this.routes.add("queues/{queue}/dead-letters", this::onDeadLetters);
		this.routes.add("tasks", this::onTasks);
		this.routes.add("tasks/{id}", this::onTask);
		this.routes.add("schedules/{id}", this::onSchedule);
		this.routes.add("workers", this::onWorkers);
	}

	Object handle(EndpointRequest request) {
		return this.routes.dispatch(request);
	}

	private Object onQueue(EndpointRequest request) {
		String action = request.oneOf("action", "pause", "resume", "purge");
		request.allowOnly("action");
		String queue = request.queue(this.admin).name();
		return changed(switch (action) {
			case "pause" -> this.admin.pauseQueue(queue) ? 1 : 0;
			case "resume" -> this.admin.resumeQueue(queue) ? 1 : 0;
			default -> this.admin.purgeQueue(queue);
		});
	}

	private Object onDeadLetters(EndpointRequest request) {
		boolean replay = request.oneOf("action", "replay", "delete").equals("replay");
		boolean reset = request.flag("resetRetries", true);
		String queue = request.queue(this.admin).name();
		if (!request.has("id") && !request.has("ids")) {
			request.allowOnly("action", "name", "argument", "errorType", "all", "resetRetries");
			TaskQuery query = bulkQuery(request, List.of("name", "argument", "errorType")).withQueue(queue);
			return changed(replay ? this.admin.replayDeadLetters(query, reset, ActionRoutes::ignoreProgress)
					: this.admin.deleteDeadLetters(query, ActionRoutes::ignoreProgress));
		}
		Assert.isTrue(!request.has("id") || !request.has("ids"), "Give id or ids, not both");
		request.allowOnly("action", "id", "ids", "resetRetries");
		// Actuator operations take no arrays, so the ids are sent one on each line. No id
		// contains a line break.
		List<String> ids = request.has("id") ? List.of(request.required("id"))
				: request.required("ids").lines().toList();
		Assert.isTrue(ids.size() <= MAX_IDS, "ids must have at most " + MAX_IDS + " lines");
		long count = 0;
		for (String id : ids) {
			count += (replay ? this.admin.replayDeadLetter(queue, id, reset) : this.admin.deleteDeadLetter(queue, id))
					? 1 : 0;
		}
		if (count == 0 && request.has("id")) {
			throw RequestRejectedException.notFound("dead letter", ids.get(0));
		}
		return changed(count);
	}

	// This action is not named "cancel". Otherwise a request to cancel one task that
	// lacked its id would arrive here and cancel every matching task.
	private Object onTasks(EndpointRequest request) {
		request.oneOf("action", "cancel-matching");
		request.allowOnly("action", "queue", "state", "name", "argument", "errorType", "all");
		return changed(this.admin.cancelTasks(bulkQuery(request, FILTERS), ActionRoutes::ignoreProgress));
	}

	// A request whose filter was left out by mistake must not select every task.
	private TaskQuery bulkQuery(EndpointRequest request, List<String> filters) {
		Assert.isTrue(request.flag("all", false) || filters.stream().anyMatch(request::has),
				() -> "Say which with " + String.join(", ", filters) + ", or give \"all\": true");
		return request.query(this.admin);
	}

	private Object onTask(EndpointRequest request) {
		String action = request.oneOf("action", "cancel", "signal", "approve", "reject");
		String id = request.id();
		if (!Names.isIdentifier(id)) {
			throw RequestRejectedException.notFound("task", id);
		}
		TaskHandle<Object> task = this.admin.handle(id);
		boolean done = switch (action) {
			case "cancel" -> task.cancel();
			case "signal" -> task.signal(request.required("name"), signalValue(request));
			case "approve" -> task.approve(request.required("name"), approver(request), request.optional("reason"));
			default -> task.reject(request.required("name"), approver(request), request.optional("reason"));
		};
		if (done) {
			return changed(1);
		}
		throw switch (task.state()) {
			case UNKNOWN -> RequestRejectedException.notFound("task", id);
			case SUCCESS, FAILURE, CANCELLED, DEAD_LETTERED ->
				RequestRejectedException.conflict("Task " + Names.quote(id) + " has ended");
			default -> RequestRejectedException.conflict(switch (action) {
				case "cancel" -> "Task " + Names.quote(id) + " had ended, and has been enqueued again";
				case "signal" -> "The task already has this signal, or its wait has timed out";
				default -> "The approval is over, or this person has already approved it";
			});
		};
	}

	private static String approver(EndpointRequest request) {
		String user = request.caller().user();
		if (user == null) {
			return request.required("by");
		}
		Assert.isTrue(!request.has("by") || user.equals(request.optional("by")),
				() -> "The approver is the signed-in user, " + Names.quote(user) + ". Leave out by");
		return user;
	}

	private static Object signalValue(EndpointRequest request) {
		Assert.isTrue(request.has("value") != request.has("json"), "Give the signal as value or as json");
		try {
			return request.has("value") ? request.required("value")
					: JSON.readValue(request.required("json"), Object.class);
		}
		catch (JacksonException ex) {
			throw new IllegalArgumentException("json is not JSON: " + ex.getOriginalMessage(), ex);
		}
	}

	private Object onSchedule(EndpointRequest request) {
		String action = request.oneOf("action", "pause", "resume", "trigger", "delete");
		String id = request.id();
		TaskSchedules schedules = this.admin.schedules();
		try {
			if (action.equals("trigger")) {
				TaskHandle<Object> run = schedules.trigger(id);
				return Map.of("changed", run.isDuplicate() ? 0 : 1, "taskId", run.id());
			}
			boolean found = switch (action) {
				case "pause" -> schedules.pause(id);
				case "resume" -> schedules.resume(id);
				default -> schedules.cancel(id);
			};
			if (!found) {
				throw RequestRejectedException.notFound("schedule", id);
			}
			return changed(1);
		}
		catch (NoSuchElementException ex) {
			throw RequestRejectedException.notFound("schedule", id);
		}
		catch (IllegalStateException ex) {
			throw RequestRejectedException.conflict(String.valueOf(ex.getMessage()));
		}
	}

	private Object onWorkers(EndpointRequest request) {
		request.oneOf("action", "cleanup");
		request.allowOnly("action", "staleSeconds");
		return changed(this.admin.removeStaleWorkers(Duration.ofSeconds(request.number("staleSeconds"))));
	}

	private static void ignoreProgress(long count) {
	}

	private static Object changed(long count) {
		return Map.of("changed", count);
	}

}
