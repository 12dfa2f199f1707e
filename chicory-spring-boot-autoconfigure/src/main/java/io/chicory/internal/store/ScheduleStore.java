package io.chicory.internal.store;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Holds schedules, each beside its queue, so that firing one is a single step. It knows
 * when each is due and nothing else about it. Times are by the broker's clock.
 */
public interface ScheduleStore {

	/**
	 * The most that one read gives from one agenda.
	 */
	int MAX_PAGE_SIZE = 1_000;

	CompletableFuture<SchedulePage> find(String queue, String id);

	/**
	 * Lists schedules by the UTF-8 of their ids. Large ones may make the page shorter.
	 * @param after an id, or an empty string for the start
	 */
	CompletableFuture<SchedulePage> list(String queue, String after, int pageSize);

	/**
	 * Lists the schedules that an application has declared.
	 */
	CompletableFuture<SchedulePage> declaredBy(String queue, String owner);

	/**
	 * Reads what is due, of the schedules with no owner and of those with this one.
	 */
	CompletableFuture<DueSchedules> due(String queue, String owner, int pageSize);

	/**
	 * In one step, and only if the schedule is still as it was read: changes it, and
	 * stores the tasks that it fires. A schedule's owner never changes.
	 * @param expected the schedule as it was read, or {@code null} if there was none
	 * @param replacement what replaces it, or {@code null} to remove it
	 * @return whether it was still so; fails with a {@link StoreException}, also at the
	 * queue's cap
	 */
	CompletableFuture<Boolean> compareAndSet(String queue, @Nullable ScheduleEntry expected,
			@Nullable ScheduleWrite replacement, List<NewTask> tasks);

	/**
	 * A stored schedule.
	 *
	 * @param id its id
	 * @param owner the application that declares it, or an empty string
	 * @param version new with each change
	 * @param data what its writer gave
	 */
	record ScheduleEntry(String id, String owner, String version, byte[] data) {
	}

	/**
	 * A schedule to store.
	 *
	 * @param id its id
	 * @param owner the application that declares it, or an empty string; it has no spaces
	 * @param due when a worker should next look at it, if ever
	 * @param data anything
	 */
	record ScheduleWrite(String id, String owner, @Nullable Instant due, byte[] data) {
	}

	/**
	 * Schedules as they were at one moment.
	 *
	 * @param now the moment
	 * @param entries the schedules
	 */
	record SchedulePage(Instant now, List<ScheduleEntry> entries) {
	}

	/**
	 * The answer to {@link #due}.
	 *
	 * @param page what is due
	 * @param nextDue when the first of the others is
	 */
	record DueSchedules(SchedulePage page, @Nullable Instant nextDue) {
	}

}
