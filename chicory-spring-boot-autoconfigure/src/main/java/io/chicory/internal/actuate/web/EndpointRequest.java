package io.chicory.internal.actuate.web;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

/**
 * Holds the path, parameters and caller of one HTTP request to the {@code chicory}
 * endpoint, and validates the parameters as they are read. An invalid parameter throws
 * {@link IllegalArgumentException}, which becomes a 400 response.
 */
final class EndpointRequest {

	private static final int DEFAULT_PAGE_SIZE = 50;

	private final List<String> path;

	private final EndpointPermissions.Caller caller;

	private final Map<String, String> parameters = new HashMap<>();

	EndpointRequest(List<String> path, EndpointPermissions.Caller caller) {
		this.path = path;
		this.caller = caller;
	}

	EndpointRequest with(String name, @Nullable String value) {
		if (value != null) {
			this.parameters.put(name, value);
		}
		return this;
	}

	List<String> path() {
		return this.path;
	}

	EndpointPermissions.Caller caller() {
		return this.caller;
	}

	/**
	 * Returns the template that the path matches, such as {@code queues/{queue}/history}.
	 */
	String route() {
		List<String> parts = new ArrayList<>(this.path);
		if (parts.size() > 1 && parts.get(0).equals("queues")) {
			parts.set(1, "{queue}");
		}
		else if (parts.size() > 1 && parts.get(0).equals("limits")) {
			parts.set(1, "{limit}");
		}
		else if (!parts.isEmpty() && Set.of("tasks", "schedules").contains(parts.get(0))
				&& (parts.size() > 1 || has("id"))) {
			return parts.get(0) + "/{id}";
		}
		return String.join("/", parts);
	}

	TaskDataSanitizer sanitizer() {
		return new TaskDataSanitizer(this.caller.values());
	}

	/**
	 * Returns the id from the path, or else from the {@code id} parameter. The parameter
	 * exists because servers and firewalls reject or alter some characters in a path.
	 */
	String id() {
		if (this.path.size() == 1) {
			return required("id");
		}
		Assert.isTrue(!has("id"), "Give the id in the path or as a parameter, not both");
		return String.join("/", this.path.subList(1, this.path.size()));
	}

	/**
	 * Looks up the queue that the path names. An unknown queue gives a 404, so that a
	 * mistyped name is not mistaken for an empty queue.
	 */
	QueueInfo queue(TaskAdmin admin) {
		return knownQueue(admin, this.path.get(1));
	}

	private static QueueInfo knownQueue(TaskAdmin admin, String name) {
		QueueInfo queue = admin.queue(name);
		boolean idle = queue.equals(new QueueInfo(queue.name(), 0, 0, 0, 0, 0, 0, false, 0));
		if (idle && admin.queues().stream().noneMatch((known) -> known.name().equals(queue.name()))) {
			throw RequestRejectedException.notFound("queue", queue.name());
		}
		return queue;
	}

	/**
	 * Rejects every parameter but the named ones, because a filter that was silently
	 * ignored would select too much.
	 */
	void allowOnly(String... names) {
		Set<String> others = new TreeSet<>(this.parameters.keySet());
		others.removeAll(Set.of(names));
		Assert.isTrue(others.isEmpty(), () -> "This request does not take " + String.join(", ", others)
				+ ". It takes only " + String.join(", ", names));
	}

	boolean has(String name) {
		return this.parameters.containsKey(name);
	}

	@Nullable String optional(String name) {
		return this.parameters.get(name);
	}

	String required(String name) {
		String value = optional(name);
		Assert.isTrue(value != null, () -> name + " is required");
		return value;
	}

	String oneOf(String name, String... choices) {
		String value = optional(name);
		Assert.isTrue(value != null && List.of(choices).contains(value), () -> name + " must be one of "
				+ String.join(", ", choices) + ", but is " + ((value != null) ? Names.quote(value) : "missing"));
		return value;
	}

	boolean flag(String name, boolean fallback) {
		return has(name) ? Boolean.parseBoolean(oneOf(name, "true", "false")) : fallback;
	}

	int number(String name) {
		return Integer.parseInt(digits(name, 9));
	}

	long longNumber(String name) {
		return Long.parseLong(digits(name, 18));
	}

	private String digits(String name, int maxDigits) {
		String value = required(name);
		Assert.isTrue(value.matches("[0-9]{1," + maxDigits + "}"), () -> name + " must be a whole number of at most "
				+ maxDigits + " digits, but is " + Names.quote(value));
		return value;
	}

	Duration duration(String name) {
		String value = required(name);
		try {
			return Durations.parse(value, ChronoUnit.SECONDS);
		}
		catch (IllegalArgumentException | ArithmeticException ex) {
			throw new IllegalArgumentException(
					name + " must be a duration such as 30s or PT1M, but is " + Names.quote(value), ex);
		}
	}

	Instant instant(String name) {
		String value = required(name);
		try {
			return OffsetDateTime.parse(value).toInstant();
		}
		catch (DateTimeException ex) {
			throw new IllegalArgumentException(
					name + " must be a time with an offset, such as 2030-01-31T09:00:00Z, but is " + Names.quote(value),
					ex);
		}
	}

	int pageSize() {
		return has("limit") ? number("limit") : DEFAULT_PAGE_SIZE;
	}

	/**
	 * Rejects parameters that hold task data, unless the caller may see such data.
	 * Otherwise the caller could discover hidden values by guessing, or replace them.
	 */
	void refuseWhileValuesAreHidden(String... names) {
		for (String name : names) {
			Assert.isTrue(this.caller.values() || !has(name), () -> name
					+ " is task data, so it cannot be given while values are hidden. See management.endpoint.chicory.show-values");
		}
	}

	/**
	 * Reads the query of an action on many tasks. A request whose filter was left out by
	 * mistake must not select every task, so the request needs a filter or {@code all}.
	 * @param options the action's parameters that are not filters
	 */
	TaskQuery bulkQuery(TaskAdmin admin, List<String> filters, String... options) {
		allowOnly(Stream.of(List.of("action"), filters, List.of("all"), List.of(options))
			.flatMap(List::stream)
			.toArray(String[]::new));
		Assert.isTrue(flag("all", false) || filters.stream().anyMatch(this::has),
				() -> "Say which with " + String.join(", ", filters) + ", or give \"all\": true");
		return query(admin);
	}

	TaskQuery query(TaskAdmin admin) {
		refuseWhileValuesAreHidden("argument", "limitKey", "fairnessKey");
		TaskState state = has("state")
				? TaskState
					.valueOf(oneOf("state", Stream.of(TaskState.values()).map(TaskState::name).toArray(String[]::new)))
				: null;
		String queue = has("queue") ? knownQueue(admin, required("queue")).name() : null;
		return new TaskQuery(queue, state, optional("name"), optional("argument"), optional("errorType"),
				optional("limitKey"), optional("fairnessKey"));
	}

}
