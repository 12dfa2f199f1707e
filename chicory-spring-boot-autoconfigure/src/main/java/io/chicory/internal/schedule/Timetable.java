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
import io.chicory.internal.telemetry.Departure;
import io.chicory.internal.telemetry.Telemetry;

/**
 * The schedules of all queues. Each change holds only if the schedule is still as it was
 * found, and tells whether it was.
 */
final class Timetable {

	private final Broker broker;

	private final ScheduleStore store;

	private final Telemetry telemetry;

	private final ScheduleNews news;

	Timetable(Broker broker, Telemetry telemetry) {
		this.telemetry = telemetry;
		this.news = new ScheduleNews(telemetry.events());
		this.broker = broker;
		this.store = broker.schedules();
	}

	Set<String> queues() {
		return Futures.await(this.broker.queues());
	}

	/**
	 * Looks for a schedule in every queue, and tells the broker's time too.
	 */
	Search find(String id, String likelyQueue) {
		return search(likelyQueue, (queue) -> this.store.find(queue, id));
	}

	Search declaredBy(String owner) {
		return search("default", (queue) -> this.store.declaredBy(queue, owner));
	}

	private Search search(String likelyQueue, Function<String, CompletableFuture<ScheduleStore.Page>> read) {
		List<String> queues = Stream.concat(Stream.of(likelyQueue), queues().stream()).distinct().toList();
		List<ScheduleStore.Page> pages = Futures.await(Futures.all(queues.stream().map(read).toList()));
		return new Search(IntStream.range(0, queues.size())
			.mapToObj((i) -> Found.in(queues.get(i), pages.get(i)))
			.flatMap(List::stream)
			.toList(), pages.get(0).now());
	}

	List<Found> page(String queue, String after, int limit) {
		return Found.in(queue, Futures.await(this.store.list(queue, after, limit)));
	}

	ScheduleStore.Due due(String queue, String owner) {
		// An application's due schedules may include some that this version leaves alone,
		// so it reads them all.
		return Futures.await(this.store.due(queue, owner, ScheduleStore.MAX_PAGE));
	}

	/**
	 * Stores a schedule in its plan's queue, which may not be where it was found.
	 */
	boolean put(String id, String owner, @Nullable Found found, Standing standing) {
		String queue = standing.plan().queue();
		boolean moves = found != null && !found.queue().equals(queue);
		// The old one goes first, so that no slot can fire from both.
		if (found != null && moves && !remove(found)) {
			return false;
		}

		boolean stored = Futures.await(
				this.store.change(queue, (found == null || moves) ? null : found.entry(), new ScheduleStore.Change(id,
						owner, standing.paused() ? null : standing.next(), StandingJson.write(standing)), List.of()));
		if (stored) {
			this.news.stored(id, found, standing);
		}
		if (stored && (found == null || moves)) {
			keepOne(id, owner, queue);
		}
		return stored;
	}

	/**
	 * Removes all copies of a schedule but that in the first queue by name. Two callers
	 * may each put an id in a queue of their own. As both then look, at least one sees
	 * both copies, and they agree on which stays.
	 */
	void keepOne(String id, String owner, String likelyQueue) {
		boolean removed;
		do {
			removed = find(id, likelyQueue).found()
				.stream()
				.filter((copy) -> copy.entry().owner().equals(owner))
				.sorted(Comparator.comparing(Found::queue))
				.skip(1)
				.allMatch(this::remove);
		}
		while (!removed);
	}

	/**
	 * Stores a schedule together with its runs.
	 */
	boolean fire(Found found, Standing standing, Instant due, List<NewTask> runs) {
		Standing fired = runs.isEmpty() ? standing : standing.withRun(runs.get(runs.size() - 1), found.now());
		// Each run gets its trace here, so that its retries share one.
		List<Departure> departures = runs.stream()
			.map((run) -> this.telemetry.depart(standing.plan().task(), found.queue(), run))
			.toList();
		boolean stored = Departure.together(departures, () -> change(found, standing.paused() ? null : due,
				StandingJson.write(fired), departures.stream().map(Departure::task).toList()));
		if (stored) {
			runs.forEach((run) -> this.news.fired(found.id(), standing.plan(), run.id()));
		}
		return stored;
	}

	boolean postpone(Found found, Duration delay) {
		return change(found, found.now().plus(delay), found.entry().data(), List.of());
	}

	private boolean change(Found found, @Nullable Instant due, byte[] data, List<NewTask> runs) {
		return Futures.await(this.store.change(found.queue(), found.entry(),
				new ScheduleStore.Change(found.id(), found.entry().owner(), due, data), runs));
	}

	/** Removes a schedule for good. */
	boolean cancel(Found found) {
		boolean removed = remove(found);
		if (removed) {
			this.news.cancelled(found);
		}
		return removed;
	}

	boolean remove(Found found) {
		return Futures.await(this.store.change(found.queue(), found.entry(), null, List.of()));
	}

	/**
	 * Tells whether a new run would overlap the last, where the schedule forbids that.
	 */
	boolean isBlocked(Standing standing) {
		Standing.Run last = standing.last();
		return last != null && standing.plan().overlap() == Overlap.SKIP
				&& Futures.await(this.broker.find(last.taskId(), last.queue())) instanceof TaskStatus.Live;
	}

	record Search(List<Found> found, Instant now) {

		@Nullable Found first() {
			return this.found.isEmpty() ? null : this.found.get(0);
		}

	}

}
