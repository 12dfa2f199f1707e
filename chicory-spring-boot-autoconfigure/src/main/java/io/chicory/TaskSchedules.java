package io.chicory;

import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;

/**
 * Makes and manages schedules, from any process. They are kept in the broker, and fired
 * by the workers of their queue. A change applies at once, even inside a transaction.
 * <p>
 * Registering a schedule again as it is changes nothing. Registering another under its id
 * replaces it, and keeps its pause and its last run. Where a method takes an id, the name
 * of one of this application's {@link Recurring} tasks will do. Each throws
 * {@link ChicoryException} if the broker cannot be reached.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskSchedules {

	/**
	 * Registers a cron schedule that skips overlapping slots, and runs once for missed
	 * ones.
	 * @see #cron(String, String, ZoneId, TaskCall, Overlap, Missed)
	 */
	default Schedule cron(String id, String expression, ZoneId zone, TaskCall<?> call) {
		return cron(id, expression, zone, call, Overlap.SKIP, Missed.RUN_ONCE);
	}

	/**
	 * Registers a cron schedule.
	 * @param id 1 to 200 characters
	 * @param expression as for {@link Recurring#cron()}
	 * @param zone the expression's time zone
	 * @param call what each slot enqueues; it cannot have an id, a delay or a unique key
	 * @param overlap what a slot does while the last run has not ended
	 * @param missed what becomes of slots that no worker was there for
	 * @return the schedule
	 * @throws TaskValidationException if the id, the expression or the call is wrong
	 */
	Schedule cron(String id, String expression, ZoneId zone, TaskCall<?> call, Overlap overlap, Missed missed);

	/**
	 * Registers an interval that skips overlapping slots, and runs once for missed ones.
	 * @see #every(String, Duration, TaskCall, Overlap, Missed)
	 */
	default Schedule every(String id, Duration interval, TaskCall<?> call) {
		return every(id, interval, call, Overlap.SKIP, Missed.RUN_ONCE);
	}

	/**
	 * Registers an interval.
	 * @param id 1 to 200 characters
	 * @param interval the time between slots, and before the first; a second or more
	 * @param call what each slot enqueues; it cannot have an id, a delay or a unique key
	 * @param overlap what a slot does while the last run has not ended
	 * @param missed what becomes of slots that no worker was there for
	 * @return the schedule
	 * @throws TaskValidationException if the id, the interval or the call is wrong
	 */
	Schedule every(String id, Duration interval, TaskCall<?> call, Overlap overlap, Missed missed);

	/**
	 * Finds a schedule.
	 * @param id its id
	 * @return the schedule, if there is one
	 */
	Optional<Schedule> find(String id);

	/**
	 * Lists schedules, of all applications that share the broker.
	 * @param filter which, and how many
	 * @return a page, by id
	 */
	List<Schedule> list(ScheduleFilter filter);

	/**
	 * Stops a schedule from firing, through restarts and deploys, until it is resumed.
	 * @param id its id
	 * @return {@code false} if there is no such schedule
	 */
	boolean pause(String id);

	/**
	 * Lets a schedule fire again, from its next slot. Those that passed meanwhile do not
	 * count as missed.
	 * @param id its id
	 * @return {@code false} if there is no such schedule
	 */
	boolean resume(String id);

	/**
	 * Runs a schedule's call now, even if it is paused. Its slots stay as they are.
	 * @param id its id
	 * @return the new run; or the last, if that has not ended and runs must not overlap
	 * @throws NoSuchElementException if there is no such schedule
	 */
	TaskHandle<Object> trigger(String id);

	/**
	 * Removes a schedule. A run that it has fired goes on.
	 * @param id its id
	 * @return {@code false} if there is no such schedule
	 * @throws IllegalStateException if a running application declares it, and would put
	 * it back
	 */
	boolean cancel(String id);

}
