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
import io.chicory.admin.TaskPage;

/**
 * The routes that change nothing.
 */
final class Reads {

	private final SearchCursors cursors = new SearchCursors();

	private final TaskAdmin admin;

	Reads(TaskAdmin admin) {
		this.admin = admin;
	}

	Object answer(Request request) {
		TaskData data = new TaskData(request.caller().values());
		return switch (request.route()) {
			case "session" -> Map.of("caller", request.caller(), "time", Instant.now());
			case "history" -> Map.of("history", this.admin.history(null));
			case "queues" -> Map.of("queues", this.admin.queues());
			case "queues/{queue}" -> request.queue(this.admin);
			case "queues/{queue}/history" -> Map.of("history", this.admin.history(request.queue(this.admin).name()));
			case "queues/{queue}/dead-letters" -> deadLetters(request, data);
			case "queues/{queue}/dead-letter-groups" ->
				Map.of("groups", this.admin.deadLetterGroups(request.queue(this.admin).name()));
			case "workers" -> Map.of("workers", this.admin.workers());
			case "tasks" -> search(request, data);
			case "tasks/{id}" ->
				data.in(this.admin.task(request.id()).orElseThrow(() -> Refusal.noSuch("task", request.id())));
			case "schedules" -> schedules(request);
			case "schedules/{id}" ->
				this.admin.schedules().find(request.id()).orElseThrow(() -> Refusal.noSuch("schedule", request.id()));
			case "approvals" -> approvals(request, data);
			case "limits" -> Map.of("limits", this.admin.limits().stream().map(data::in).toList());
			default -> throw request.unknownRoute();
		};
	}

	private TaskPage search(Request request, TaskData data) {
		String after = request.optional("after");
		TaskPage page = this.admin.tasks(request.query(this.admin),
				(after != null) ? this.cursors.open(after, data.shown()) : null, request.limit());
		String next = page.next();
		return new TaskPage(page.tasks().stream().map(data::in).toList(), page.examined(),
				(next == null || data.shown()) ? next : this.cursors.seal(next));
	}

	private Object approvals(Request request, TaskData data) {
		request.allowOnly("after", "limit");
		return page("approvals", request, this.admin::approvals, PendingApproval::cursor, data::in);
	}

	private Object deadLetters(Request request, TaskData data) {
		request.allowOnly("after", "limit");
		String queue = request.queue(this.admin).name();
		return page("deadLetters", request, (after, limit) -> this.admin.deadLetters(queue, after, limit),
				DeadLetter::id, data::in);
	}

	private Object schedules(Request request) {
		request.allowOnly("name", "after", "limit");
		return page("schedules", request,
				(after, limit) -> this.admin.schedules()
					.list(new ScheduleFilter(null, request.optional("name"), null, null, after, limit)),
				Schedule::id, (schedule) -> schedule);
	}

	private static <T> Object page(String name, Request request, Listing<T> listing, Function<T, String> cursor,
			Function<T, Object> view) {
		List<T> items = listing.list(request.optional("after"), request.limit());
		String last = items.isEmpty() ? null : cursor.apply(items.get(items.size() - 1));
		Map<String, @Nullable Object> page = new LinkedHashMap<>();
		page.put(name, items.stream().map(view).toList());
		// A short page is not always the last, nor is a full one always followed.
		page.put("next", (last != null && !listing.list(last, 1).isEmpty()) ? last : null);
		return page;
	}

	private interface Listing<T> {

		List<T> list(@Nullable String after, int limit);

	}

}
