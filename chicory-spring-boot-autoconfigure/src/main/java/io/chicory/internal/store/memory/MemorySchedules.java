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
	public CompletableFuture<Page> find(String name, String id) {
		return this.broker.read(name, (queue) -> page(Stream.ofNullable(queue.schedules.get(id))));
	}

	@Override
	public CompletableFuture<Page> list(String name, String after, int limit) {
		return this.broker.read(name,
				(queue) -> page(queue.schedules.tailMap(after, false).values().stream().limit(limit)));
	}

	@Override
	public CompletableFuture<Page> declaredBy(String name, String owner) {
		return this.broker.read(name, (queue) -> page(agenda(queue, owner).limit(MAX_PAGE)));
	}

	@Override
	public CompletableFuture<Due> due(String name, String owner, int limit) {
		return this.broker.read(name, (queue) -> {
			Instant now = this.broker.now();
			List<Entry> due = new ArrayList<>();
			for (String each : List.of(owner, "")) {
				agenda(queue, each).filter((stored) -> !stored.due().isAfter(now))
					.limit(limit)
					.map(Stored::entry)
					.forEach(due::add);
			}
			Instant next = Stream.concat(agenda(queue, owner), agenda(queue, ""))
				.map(Stored::due)
				.filter((time) -> time.isAfter(now) && time.isBefore(Instant.MAX))
				.min(Comparator.naturalOrder())
				.orElse(null);
			return new Due(new Page(now, due), next);
		});
	}

	@Override
	public CompletableFuture<Boolean> change(String name, @Nullable Entry read, @Nullable Change changed,
			List<NewTask> tasks) {
		String id = (changed != null) ? changed.id() : Objects.requireNonNull(read).id();
		return this.broker.write(name, (queue) -> {
			Stored present = queue.schedules.get(id);
			if (!Objects.equals((present != null) ? present.entry().version() : null,
					(read != null) ? read.version() : null)) {
				return false;
			}
			this.broker.store(queue, tasks);
			if (changed != null) {
				queue.schedules.put(id,
						new Stored(new Entry(id, changed.owner(), UUID.randomUUID().toString(), changed.data()),
								Objects.requireNonNullElse(changed.due(), Instant.MAX)));
			}
			else {
				queue.schedules.remove(id);
			}
			return true;
		});
	}

	private static Stream<Stored> agenda(MemoryQueue queue, String owner) {
		return queue.schedules.values()
			.stream()
			.filter((stored) -> stored.entry().owner().equals(owner))
			.sorted(Comparator.comparing(Stored::due));
	}

	private Page page(Stream<Stored> schedules) {
		return new Page(this.broker.now(), schedules.map(Stored::entry).toList());
	}

	record Stored(Entry entry, Instant due) {
	}

}
