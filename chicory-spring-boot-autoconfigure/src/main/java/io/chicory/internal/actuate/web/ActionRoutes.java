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
import io.chicory.internal.support.Names;

/**
 * Handles the {@code chicory} endpoint's POST routes, such as pausing a queue, cancelling
 * a task or replaying dead letters. Each response says how many things were changed.
 */
final class ActionRoutes {

	private static final JsonMapper JSON = JsonMapper.builder()
		.enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
		.build();

	private static final List<String> FILTERS = List.of("queue", "state", "name", "argument", "errorType", "limitKey",
			"fairnessKey");

	private final RouteTable routes = new RouteTable("POST");

	private final TaskAdmin admin;

	ActionRoutes(TaskAdmin admin) {
		this.admin = admin;
		DeadLetterActions deadLetters = new DeadLetterActions(admin);
		LimitRoutes limits = new LimitRoutes(admin);
		this.routes.add("queues/{queue}", this::onQueue);
		this.routes.add("queues/{queue}/dead-letters", (request) -> changed(deadLetters.act(request)));
		this.routes.add("tasks", this::onTasks);
		this.routes.add("tasks/{id}", this::onTask);
		this.routes.add("schedules/{id}", this::onSchedule);
		this.routes.add("limits/{limit}", (request) -> changed(limits.act(request) ? 1 : 0));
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

	// This action is not named "cancel". Otherwise a request to cancel one task that
	// lacked its id would arrive here and cancel every matching task.
	private Object onTasks(EndpointRequest request) {
		request.oneOf("action", "cancel-matching");
		return changed(this.admin.cancelTasks(request.bulkQuery(this.admin, FILTERS), ActionRoutes::ignoreProgress));
	}

	private Object onTask(EndpointRequest request) {
		String action = request.oneOf("action", "cancel", "signal", "approve", "reject", "run-now", "reschedule");
		String id = request.id();
		if (!Names.isIdentifier(id)) {
			throw RequestRejectedException.notFound("task", id);
		}
		TaskHandle<Object> task = this.admin.handle(id);
		boolean done = switch (action) {
			case "cancel" -> task.cancel();
			case "run-now" -> runNow(task, request);
			case "reschedule" -> reschedule(task, request);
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
				case "run-now", "reschedule" ->
					"Task " + Names.quote(id) + " is not delayed, between retries or in a sleep, so it cannot be moved";
				case "signal" -> "The task already has this signal, or its wait has timed out";
				default -> "The approval is over, or this person has already approved it";
			});
		};
	}

	private static boolean runNow(TaskHandle<?> task, EndpointRequest request) {
		request.allowOnly("action", "id");
		return task.runNow();
	}

	private static boolean reschedule(TaskHandle<?> task, EndpointRequest request) {
		request.allowOnly("action", "id", "at");
		return task.reschedule(request.instant("at"));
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

	static void ignoreProgress(long count) {
	}

	private static Object changed(long count) {
		return Map.of("changed", count);
	}

}
