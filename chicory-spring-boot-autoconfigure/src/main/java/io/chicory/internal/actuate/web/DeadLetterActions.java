package io.chicory.internal.actuate.web;

import java.util.List;

import tools.jackson.databind.util.RawValue;

import org.springframework.util.Assert;

import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.message.MessageCodec;

/**
 * Replays or deletes the dead letters that a request to the {@code chicory} endpoint
 * chooses, by id or by filter.
 */
final class DeadLetterActions {

	private static final List<String> FILTERS = List.of("name", "argument", "errorType", "limitKey", "fairnessKey");

	private static final int MAX_IDS = 1_000;

	private final TaskAdmin admin;

	DeadLetterActions(TaskAdmin admin) {
		this.admin = admin;
	}

	/** Performs the request's action, and returns how many dead letters it changed. */
	long act(EndpointRequest request) {
		boolean replay = request.oneOf("action", "replay", "delete").equals("replay");
		boolean reset = request.flag("resetRetries", true);
		String queue = request.queue(this.admin).name();
		if (request.has("arguments")) {
			Assert.isTrue(replay && request.has("id"), "arguments needs the action replay, and one dead letter's id");
			return replayCorrected(request, queue, reset);
		}
		if (request.has("id") || request.has("ids")) {
			return actOnIds(request, queue, replay, reset);
		}
		TaskQuery query = request.bulkQuery(this.admin, FILTERS, "resetRetries").withQueue(queue);
		return replay ? this.admin.replayDeadLetters(query, reset, ActionRoutes::ignoreProgress)
				: this.admin.deleteDeadLetters(query, ActionRoutes::ignoreProgress);
	}

	private long replayCorrected(EndpointRequest request, String queue, boolean reset) {
		request.allowOnly("action", "id", "arguments", "resetRetries");
		request.refuseWhileValuesAreHidden("arguments");
		String id = request.required("id");
		if (!this.admin.replayDeadLetter(queue, id, reset, arguments(request.required("arguments")))) {
			throw RequestRejectedException.notFound("dead letter", id);
		}
		return 1;
	}

	// Each argument stays JSON text, so that no number is rounded to a double.
	private static List<RawValue> arguments(String json) {
		try {
			return MessageCodec.splitArguments(json).stream().map(RawValue::new).toList();
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException("arguments must be the text of a JSON array, but " + ex.getMessage(),
					ex);
		}
	}

	private long actOnIds(EndpointRequest request, String queue, boolean replay, boolean reset) {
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
		return count;
	}

}
