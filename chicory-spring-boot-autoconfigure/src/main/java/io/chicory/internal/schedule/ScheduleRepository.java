package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.Overlap;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.telemetry.EnqueueObservation;
import io.chicory.internal.telemetry.Telemetry;

/**
 * The schedules of all queues. Each change holds only if the schedule is still as it was
 * found, and tells whether it was.
 */
final class ScheduleRepository {

	private final Broker broker;

	private final ScheduleStore store;

	private final Telemetry telemetry;

	private final ScheduleEventPublisher events;

	ScheduleRepository(Broker broker, Telemetry telemetry) {
		this.telemetry = telemetry;
		this.events = new ScheduleEventPublisher(telemetry.events());
		this.broker = broker;
		this.store = broker.schedules();
	}

	Set<String> queues() {
		return Futures.await(this.broker.queues());
	}

	/**
	 * Looks for a schedule in every queue, and tells the broker's time too.
	 */
	ScheduleMatches find(String id, String likelyQueue) {
		return search(likelyQueue, (queue) -> this.store.find(queue, id));
	}

	ScheduleMatches declaredBy(String owner) {
		return search("default", (queue) -> this.store.declaredBy(queue, owner));
	}

	private ScheduleMatches search(String likelyQueue,
			Function<String, CompletableFuture<ScheduleStore.SchedulePage>> read) {
		List<String> queues = Stream.concat(Stream.of(likelyQueue), queues().stream()).distinct().toList();
		List<ScheduleStore.SchedulePage> pages = Futures.await(Futures.all(queues.stream().map(read).toList()));
		return new ScheduleMatches(IntStream.range(0, queues.size())
			.mapToObj((i) -> StoredSchedule.fromPage(queues.get(i), pages.get(i)))
			.flatMap(List::stream)
			.toList(), pages.get(0).now());
	}

	List<StoredSchedule> page(String queue, String after, int pageSize) {
		return StoredSchedule.fromPage(queue, Futures.await(this.store.list(queue, after, pageSize)));
	}

	ScheduleStore.DueSchedules due(String queue, String owner) {
		// An application's due schedules may include some that this version leaves alone,
		// so it reads them all.
		return Futures.await(this.store.due(queue, owner, ScheduleStore.MAX_PAGE_SIZE));
	}

	/**
	 * Stores a schedule in its plan's queue, which may not be where it was found.
	 */
	boolean put(String id, String owner, @Nullable StoredSchedule stored, ScheduleState state) {
		String queue = state.definition().queue();
		boolean moves = stored != null && !stored.queue().equals(queue);
		// The old one goes first, so that no slot can fire from both.
		if (stored != null && moves && !remove(stored)) {
			return false;
		}

		ScheduleStore.ScheduleEntry expected = (stored == null || moves) ? null : stored.entry();
		ScheduleStore.ScheduleWrite replacement = new ScheduleStore.ScheduleWrite(id, owner,
				state.paused() ? null : state.next(), ScheduleStateJson.write(state));
		boolean written = Futures.await(this.store.compareAndSet(queue, expected, replacement, List.of()));
		if (written) {
			this.events.stored(id, stored, state);
		}
		if (written && (stored == null || moves)) {
			removeDuplicates(id, owner, queue);
		}
		return written;
	}

	/**
	 * Removes all copies of a schedule but that in the first queue by name. Two callers
	 * may each put an id in a queue of their own. As both then look, at least one sees
	 * both copies, and they agree on which stays.
	 */
	void removeDuplicates(String id, String owner, String likelyQueue) {
		boolean removed;
		do {
			removed = find(id, likelyQueue).schedules()
				.stream()
				.filter((copy) -> copy.entry().owner().equals(owner))
				.sorted(Comparator.comparing(StoredSchedule::queue))
				.skip(1)
				.allMatch(this::remove);
		}
		while (!removed);
	}

	/**
	 * Stores a schedule together with its runs.
	 */
	boolean fire(StoredSchedule stored, ScheduleState state, Instant due, List<NewTask> runs) {
		ScheduleState fired = runs.isEmpty() ? state : state.withLastRun(runs.get(runs.size() - 1), stored.readAt());
		// Each run gets its trace here, so that its retries share one.
		List<EnqueueObservation> observations = runs.stream()
			.map((run) -> this.telemetry.startEnqueue(state.definition().task(), stored.queue(), run))
			.toList();
		boolean written = EnqueueObservation.observeAll(observations, () -> update(stored, state.paused() ? null : due,
				ScheduleStateJson.write(fired), observations.stream().map(EnqueueObservation::task).toList()));
		if (written) {
			runs.forEach((run) -> this.events.fired(stored.id(), state.definition(), run.id()));
		}
		return written;
	}

	boolean postpone(StoredSchedule stored, Duration delay) {
		return update(stored, stored.readAt().plus(delay), stored.entry().data(), List.of());
	}

	private boolean update(StoredSchedule stored, @Nullable Instant due, byte[] data, List<NewTask> runs) {
		return Futures.await(this.store.compareAndSet(stored.queue(), stored.entry(),
				new ScheduleStore.ScheduleWrite(stored.id(), stored.entry().owner(), due, data), runs));
	}

	/** Removes a schedule for good. */
	boolean cancel(StoredSchedule stored) {
		boolean removed = remove(stored);
		if (removed) {
			this.events.cancelled(stored);
		}
		return removed;
	}

	private boolean remove(StoredSchedule stored) {
		return Futures.await(this.store.compareAndSet(stored.queue(), stored.entry(), null, List.of()));
	}

	/**
	 * Tells whether a new run would overlap the last, where the schedule forbids that.
	 */
	boolean wouldOverlap(ScheduleState state) {
		ScheduleState.LastRun last = state.lastRun();
		return last != null && state.definition().overlap() == Overlap.SKIP
				&& Futures.await(this.broker.find(last.taskId(), last.queue())) instanceof TaskStatus.Live;
	}

	record ScheduleMatches(List<StoredSchedule> schedules, Instant now) {

		@Nullable StoredSchedule first() {
			return this.schedules.isEmpty() ? null : this.schedules.get(0);
		}

	}

}
