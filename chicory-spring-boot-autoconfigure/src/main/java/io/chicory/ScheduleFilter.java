package io.chicory;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Selects a page of schedules for {@link TaskSchedules#list}, as in
 * {@code ScheduleFilter.all().withTaskName("reports.send")}.
 *
 * @param kind the kind of schedule to list, or {@code null} for both kinds
 * @param taskName the task whose schedules to list, or {@code null} for any task
 * @param from the earliest next run to include, or {@code null} for no lower bound
 * @param to the latest next run to include, or {@code null} for no upper bound
 * @param after the id of the last schedule on the previous page, or {@code null} for the
 * first page
 * @param limit the page size, from 1 to 1,000
 */
public record ScheduleFilter(Schedule.@Nullable Kind kind, @Nullable String taskName, @Nullable Instant from,
		@Nullable Instant to, @Nullable String after, int limit) {

	private static final int MAX_PAGE_SIZE = 1_000;

	/**
	 * Creates a filter.
	 * @throws IllegalArgumentException if a value is out of range
	 */
	public ScheduleFilter {
		Assert.isTrue(limit >= 1 && limit <= MAX_PAGE_SIZE,
				() -> "limit must be from 1 to " + MAX_PAGE_SIZE + ", but is " + limit);
		Assert.isTrue(from == null || to == null || !from.isAfter(to), "from must not be after to");
	}

	/**
	 * Returns the filter for the first 1,000 of all schedules.
	 */
	public static ScheduleFilter all() {
		return new ScheduleFilter(null, null, null, null, null, MAX_PAGE_SIZE);
	}

	/**
	 * Returns a copy that selects only schedules of this kind.
	 */
	public ScheduleFilter withKind(Schedule.Kind kind) {
		return new ScheduleFilter(kind, this.taskName, this.from, this.to, this.after, this.limit);
	}

	/**
	 * Returns a copy that selects only the schedules of the task with this name.
	 */
	public ScheduleFilter withTaskName(String taskName) {
		return new ScheduleFilter(this.kind, taskName, this.from, this.to, this.after, this.limit);
	}

	/**
	 * Returns a copy that selects only the schedules whose next run is in a range, both
	 * ends included.
	 */
	public ScheduleFilter withNextRunBetween(Instant from, Instant to) {
		return new ScheduleFilter(this.kind, this.taskName, from, to, this.after, this.limit);
	}

	/**
	 * Returns a copy for the page that follows the schedule with this id.
	 */
	public ScheduleFilter withAfter(String after) {
		return new ScheduleFilter(this.kind, this.taskName, this.from, this.to, after, this.limit);
	}

	/**
	 * Returns a copy with another page size.
	 */
	public ScheduleFilter withLimit(int limit) {
		return new ScheduleFilter(this.kind, this.taskName, this.from, this.to, this.after, limit);
	}

}
