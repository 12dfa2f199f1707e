package io.chicory.internal.actuate.web;

import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskPage;

/**
 * Handles the {@code chicory} endpoint's GET routes, which list queues, workers, tasks,
 * dead letters, schedules, approvals and limits.
 */
final class ReadRoutes {

	private final SearchCursorCipher cursors = new SearchCursorCipher();

	private final RouteTable routes = new RouteTable("GET");

	private final TaskAdmin admin;

	ReadRoutes(TaskAdmin admin) {
		this.admin = admin;
		this.routes.add("session", (request) -> Map.of("caller", request.caller(), "time", Instant.now()));
		this.routes.add("history", (request) -> Map.of("history", admin.history(null)));
		this.routes.add("queues", (request) -> Map.of("queues", admin.queues()));
		this.routes.add("queues/{queue}", (request) -> request.queue(admin));
		this.routes.add("queues/{queue}/history",
				(request) -> Map.of("history", admin.history(request.queue(admin).name())));
		this.routes.add("queues/{queue}/dead-letters", this::deadLetters);
		this.routes.add("queues/{queue}/dead-letter-groups",
				(request) -> Map.of("groups", admin.deadLetterGroups(request.queue(admin).name())));
		this.routes.add("workers", (request) -> Map.of("workers", admin.workers()));
		this.routes.add("tasks", this::search);
		this.routes.add("tasks/{id}", this::task);
		this.routes.add("schedules", this::schedules);
		this.routes.add("schedules/{id}", this::schedule);
		this.routes.add("approvals", this::approvals);
		LimitRoutes limits = new LimitRoutes(admin);
		this.routes.add("limits", limits::list);
		this.routes.add("limits/{limit}", limits::describe);
	}

	Object handle(EndpointRequest request) {
		return this.routes.dispatch(request);
	}

	private TaskDetails task(EndpointRequest request) {
		return request.sanitizer()
			.sanitize(this.admin.task(request.id())
				.orElseThrow(() -> RequestRejectedException.notFound("task", request.id())));
	}

	private Schedule schedule(EndpointRequest request) {
		return this.admin.schedules()
			.find(request.id())
			.orElseThrow(() -> RequestRejectedException.notFound("schedule", request.id()));
	}

	private TaskPage search(EndpointRequest request) {
		TaskDataSanitizer sanitizer = request.sanitizer();
		String after = request.optional("after");
		TaskPage page = this.admin.tasks(request.query(this.admin),
				(after != null) ? this.cursors.decrypt(after, sanitizer.showValues()) : null, request.pageSize());
		String next = page.next();
		return new TaskPage(page.tasks().stream().map(sanitizer::sanitize).toList(), page.examined(),
				(next == null || sanitizer.showValues()) ? next : this.cursors.encrypt(next));
	}

	private Object approvals(EndpointRequest request) {
		request.allowOnly("after", "limit");
		return page("approvals", request, this.admin::approvals, PendingApproval::cursor,
				request.sanitizer()::sanitize);
	}

	private Object deadLetters(EndpointRequest request) {
		request.allowOnly("after", "limit");
		String queue = request.queue(this.admin).name();
		return page("deadLetters", request, (after, limit) -> this.admin.deadLetters(queue, after, limit),
				DeadLetter::id, request.sanitizer()::sanitize);
	}

	private Object schedules(EndpointRequest request) {
		request.allowOnly("name", "after", "limit");
		ScheduleFilter filter = request.has("name") ? ScheduleFilter.all().withTaskName(request.required("name"))
				: ScheduleFilter.all();
		return page("schedules", request,
				(after, limit) -> this.admin.schedules()
					.list(((after != null) ? filter.withAfter(after) : filter).withLimit(limit)),
				Schedule::id, (schedule) -> schedule);
	}

	private static <T> Object page(String name, EndpointRequest request, PageLoader<T> listing,
			Function<T, String> cursor, Function<T, Object> view) {
		List<T> items = listing.list(request.optional("after"), request.pageSize());
		String last = items.isEmpty() ? null : cursor.apply(items.get(items.size() - 1));
		Map<String, @Nullable Object> page = new LinkedHashMap<>();
		page.put(name, items.stream().map(view).toList());
		// A page's size does not tell whether more items follow, so try to load one.
		page.put("next", (last != null && !listing.list(last, 1).isEmpty()) ? last : null);
		return page;
	}

	private interface PageLoader<T> {

		List<T> list(@Nullable String after, int limit);

	}

}
