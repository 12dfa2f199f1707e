package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ScheduleStore;

/**
 * The memory broker's schedules.
 */
final class MemorySchedules implements ScheduleStore {

	private final MemoryBroker broker;

	MemorySchedules(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<SchedulePage> find(String name, String id) {
		return this.broker.read(name, (queue) -> page(Stream.ofNullable(queue.schedules.get(id))));
	}

	@Override
	public CompletableFuture<SchedulePage> list(String name, String after, int limit) {
		return this.broker.read(name,
				(queue) -> page(queue.schedules.tailMap(after, false).values().stream().limit(limit)));
	}

	@Override
	public CompletableFuture<SchedulePage> declaredBy(String name, String owner) {
		return this.broker.read(name, (queue) -> page(dueIndex(queue, owner).limit(MAX_PAGE_SIZE)));
	}

	@Override
	public CompletableFuture<DueSchedules> due(String name, String owner, int limit) {
		return this.broker.read(name, (queue) -> {
			Instant now = this.broker.now();
			List<ScheduleEntry> due = new ArrayList<>();
			for (String each : List.of(owner, "")) {
				dueIndex(queue, each).filter((stored) -> !stored.due().isAfter(now))
					.limit(limit)
					.map(IndexedSchedule::entry)
					.forEach(due::add);
			}
			Instant next = Stream.concat(dueIndex(queue, owner), dueIndex(queue, ""))
				.map(IndexedSchedule::due)
				.filter((time) -> time.isAfter(now) && time.isBefore(Instant.MAX))
				.min(Comparator.naturalOrder())
				.orElse(null);
			return new DueSchedules(new SchedulePage(now, due), next);
		});
	}

	@Override
	public CompletableFuture<Boolean> compareAndSet(String name, @Nullable ScheduleEntry read,
			@Nullable ScheduleWrite changed, List<NewTask> tasks) {
		String id = (changed != null) ? changed.id() : Objects.requireNonNull(read).id();
		return this.broker.write(name, (queue) -> {
			IndexedSchedule present = queue.schedules.get(id);
			if (!Objects.equals((present != null) ? present.entry().version() : null,
					(read != null) ? read.version() : null)) {
				return false;
			}
			this.broker.store(queue, tasks);
			if (changed != null) {
				queue.schedules.put(id,
						new IndexedSchedule(
								new ScheduleEntry(id, changed.owner(), UUID.randomUUID().toString(), changed.data()),
								Objects.requireNonNullElse(changed.due(), Instant.MAX)));
			}
			else {
				queue.schedules.remove(id);
			}
			return true;
		});
	}

	private static Stream<IndexedSchedule> dueIndex(MemoryQueue queue, String owner) {
		return queue.schedules.values()
			.stream()
			.filter((stored) -> stored.entry().owner().equals(owner))
			.sorted(Comparator.comparing(IndexedSchedule::due));
	}

	private SchedulePage page(Stream<IndexedSchedule> schedules) {
		return new SchedulePage(this.broker.now(), schedules.map(IndexedSchedule::entry).toList());
	}

	record IndexedSchedule(ScheduleEntry entry, Instant due) {
	}

}
