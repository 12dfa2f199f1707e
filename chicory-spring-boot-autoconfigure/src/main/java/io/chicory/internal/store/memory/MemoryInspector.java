package io.chicory.internal.store.memory;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Inspector;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Limit;

/**
 * Inspects the memory broker's queues.
 */
final class MemoryInspector implements Inspector {

	private static final int MOST_EXAMINED = 2_000;

	private final MemoryBroker broker;

	MemoryInspector(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<Optional<Sighting>> inspect(String name, String id) {
		return this.broker.read(name, (queue) -> Optional.ofNullable(queue.get(id)).map(this::sighting));
	}

	@Override
	public CompletableFuture<Scan> scan(String name, TaskState state, String cursor, String text, int limit) {
		Assert.isTrue(cursor.matches("\\d{0,18}"), "That is not a cursor of this search");
		long after = cursor.isEmpty() ? 0 : Long.parseLong(cursor);
		return this.broker.read(name, (queue) -> {
			Instant now = this.broker.now();
			List<StoredTask> candidates = queue.tasks()
				.filter((task) -> task.number > after && task.stateAt(now) == state)
				.sorted(Comparator.comparingLong((task) -> task.number))
				.toList();
			List<Sighting> found = new ArrayList<>();
			int examined = 0;
			while (examined < Math.min(candidates.size(), MOST_EXAMINED) && found.size() < limit) {
				StoredTask task = candidates.get(examined++);
				if (new String(task.data, StandardCharsets.UTF_8).contains(text)) {
					found.add(sighting(task));
				}
			}
			return new Scan(found, examined,
					(examined < candidates.size()) ? candidates.get(examined - 1).receipt() : null);
		});
	}

	private Sighting sighting(StoredTask task) {
		return new Sighting(task.id, task.receipt(), task.stateAt(this.broker.now()),
				task.gate != null && task.state == TaskState.PENDING, task.priority, task.data,
				task.readyAt.equals(Instant.MAX) ? null : task.readyAt,
				(task.state == TaskState.STARTED) ? task.owner : null);
	}

	// Nothing but this broker adds to its queues, so every entry has a key.
	@Override
	public CompletableFuture<Boolean> drop(String queue, Sighting entry) {
		return CompletableFuture.completedFuture(false);
	}

	@Override
	public CompletableFuture<Journal> journal(String name, String id, boolean ended) {
		return this.broker.read(name,
				(queue) -> Objects
					.requireNonNullElseGet(ended ? queue.flows.closed(id, this.broker.now()) : queue.flows.journal(id),
							TaskJournal::new)
					.snapshot(null));
	}

	@Override
	public CompletableFuture<Boolean> setPaused(String name, boolean paused) {
		return this.broker.write(name, (queue) -> {
			boolean changed = queue.paused != paused;
			queue.paused = paused;
			queue.announce();
			return changed;
		});
	}

	@Override
	public CompletableFuture<LimitInfo> describe(String name, Limit limit, int keys) {
		return this.broker.read(name, (queue) -> queue.gates.describe(name, limit, keys, this.broker.now()));
	}

	@Override
	public CompletableFuture<Void> report(String name, long succeeded, long failed) {
		return CompletableFuture.allOf(this.broker.write(name, (queue) -> {
			long period = this.broker.now().getEpochSecond() / Activity.PERIOD.toSeconds();
			queue.history.headMap(period - PERIODS, true).clear();
			return queue.history.merge(period,
					new Activity(Instant.EPOCH.plus(Activity.PERIOD.multipliedBy(period)), succeeded, failed,
							queue.backlog()),
					(before, added) -> new Activity(added.start(), before.succeeded() + succeeded,
							before.failed() + failed, added.backlog()));
		}));
	}

	@Override
	public CompletableFuture<History> history(String name) {
		return this.broker.read(name, (queue) -> new History(this.broker.now(), List.copyOf(queue.history.values())));
	}

}
