package io.chicory.internal.actuate.web;

import java.util.List;
import java.util.Map;

import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;

/**
 * Handles the {@code chicory} endpoint's routes under {@code limits}, which describe the
 * limits, and change, pause or resume one limit key.
 */
final class LimitRoutes {

	private final TaskAdmin admin;

	LimitRoutes(TaskAdmin admin) {
		this.admin = admin;
	}

	Object list(EndpointRequest request) {
		return Map.of("limits", this.admin.limits().stream().map(request.sanitizer()::sanitize).toList());
	}

	/** Describes one limit. If the request names a key, only that key is listed. */
	LimitInfo describe(EndpointRequest request) {
		request.allowOnly("key");
		request.refuseWhileValuesAreHidden("key");
		LimitInfo limit = find(request);
		String key = request.optional("key");
		List<LimitInfo.Key> keys = (key != null) ? List.of(this.admin.limitKey(limit.name(), key)) : limit.keys();
		return request.sanitizer()
			.sanitize(new LimitInfo(limit.name(), limit.queue(), limit.rate(), limit.cost(), limit.per(),
					limit.concurrency(), limit.throttled(), limit.pausedUntil(), keys, limit.total()));
	}

	/** Performs an action on a limit key, and tells whether that changed anything. */
	boolean act(EndpointRequest request) {
		String action = request.oneOf("action", "pause-key", "resume-key", "set-limit", "clear-limit");
		if (action.equals("set-limit")) {
			request.allowOnly("action", "key", "rate", "cost", "per", "concurrency");
		}
		else {
			request.allowOnly("action", "key");
		}
		String limit = find(request).name();
		String key = request.required("key");
		return switch (action) {
			case "pause-key" -> this.admin.pauseKey(limit, key);
			case "resume-key" -> this.admin.resumeKey(limit, key);
			case "set-limit" -> this.admin.setLimit(limit, key, rule(request));
			default -> this.admin.clearLimit(limit, key);
		};
	}

	private static LimitRule rule(EndpointRequest request) {
		return new LimitRule(request.has("rate") ? request.number("rate") : null,
				request.has("cost") ? request.longNumber("cost") : null,
				request.has("per") ? request.duration("per") : null,
				request.has("concurrency") ? request.number("concurrency") : null);
	}

	private LimitInfo find(EndpointRequest request) {
		String name = request.path().get(1);
		return this.admin.limits()
			.stream()
			.filter((limit) -> limit.name().equals(name))
			.findFirst()
			.orElseThrow(() -> RequestRejectedException.notFound("limit", name));
	}

}
