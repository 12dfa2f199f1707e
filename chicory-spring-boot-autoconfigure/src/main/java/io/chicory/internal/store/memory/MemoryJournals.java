package io.chicory.internal.store.memory;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;

import org.springframework.data.domain.Page;

import io.chicory.TaskState;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Arrival;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.Parent;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.UpdateStore;

/**
 * The memory broker's journals and updates.
 */
final class MemoryJournals implements JournalStore, UpdateStore {

	private final MemoryBroker broker;

	MemoryJournals(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<Journal> read(String name, String id, @Nullable String entry) {
		return this.broker.read(name,
				(queue) -> Objects.requireNonNullElseGet(queue.flows.journal(id), TaskJournal::new).snapshot(entry));
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String entry) {
		return this.broker.read(lease.queue(), (queue) -> owned(queue, lease).snapshot(entry));
	}

	@Override
	public CompletableFuture<Void> record(Lease lease, String name, String value) {
		return change(lease, (queue, journal) -> journal.record(name, value, this.broker.now()));
	}

	@Override
	public CompletableFuture<Journal.Wait> await(Lease lease, String name, int needed, @Nullable Duration timeout,
			boolean approval) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = owned(queue, lease);
			Journal.Wait wait = journal.await(name, needed, timeout, this.broker.now());
			queue.flows.stopWaiting(journal);
			if (!wait.over()) {
				journal.waitingIn = cursor(lease.id(), name, wait);
				if (approval) {
					queue.flows.approvals.add(journal.waitingIn);
				}
			}
			return wait;
		});
	}

	private static String cursor(String id, String name, Journal.Wait wait) {
		return wait.openedAt().toEpochMilli() + "\n" + id + "\n" + name;
	}

	@Override
	public CompletableFuture<Boolean> arrive(String name, String id, Arrival arrival) {
		return this.broker.read(name,
				(queue) -> queue.get(id) != null && arrive(queue, id, queue.flows.open(id), arrival, false));
	}

	void report(Parent parent, Arrival outcome) {
		this.broker.read(parent.queue(), (queue) -> {
			TaskJournal journal = queue.flows.journal(parent.id());
			return journal != null && journal.families.contains(parent.family())
					&& arrive(queue, parent.id(), journal, outcome, true);
		});
	}

	private boolean arrive(MemoryQueue queue, String id, TaskJournal journal, Arrival arrival, boolean fromChild) {
		Journal.Wait wait = journal.arrive(arrival, fromChild, this.broker.now());
		if (wait != null && wait.over() && cursor(id, arrival.name(), wait).equals(journal.waitingIn)) {
			queue.flows.stopWaiting(journal);
			StoredTask task = queue.get(id);
			if (task != null && task.state == TaskState.WAITING) {
				queue.makeReady(task, this.broker.now());
			}
		}
		return wait != null;
	}

	// This object's lock keeps children from being added while their parent's are
	// cancelled.
	@Override
	public synchronized CompletableFuture<Void> spawn(Lease lease, String name, String family, String childQueue,
			Map<String, NewTask> children) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = owned(queue, lease);
			journal.families.add(family);
			return journal;
		}).thenCompose((journal) -> this.broker.write(childQueue, (queue) -> {
			Map<String, NewTask> fresh = new LinkedHashMap<>(children);
			fresh.values().removeIf((task) -> journal.childQueues.containsKey(task.id()));
			this.broker.store(queue, List.copyOf(fresh.values()));
			fresh.forEach((key, task) -> {
				queue.flows.parents.put(task.id(), new Parent(lease.queue(), lease.id(), name, family, key));
				journal.childQueues.put(task.id(), childQueue);
			});
			return fresh;
		})).thenAccept((stored) -> {
		});
	}

	void cancelChildren(TaskJournal journal) {
		Map<String, String> children;
		synchronized (this) {
			children = new LinkedHashMap<>(journal.childQueues);
		}
		children.forEach((id, queue) -> this.broker.cancel(id, queue, TaskResult.cancelled().encode(id)));
	}

	@Override
	public CompletableFuture<List<OpenWait>> approvals(String name, String after, int limit) {
		return this.broker.read(name,
				(queue) -> queue.flows.approvals.tailSet(after, false)
					.stream()
					.limit(limit)
					.map((cursor) -> OpenWait.of(cursor, this.broker.now()))
					.toList());
	}

	@Override
	public CompletableFuture<Void> append(Lease lease, String batch, List<Update> updates) {
		return change(lease, (queue, journal) -> {
			journal.updates.append(batch, updates);
			queue.flows.announce(lease.id());
		});
	}

	@Override
	public CompletableFuture<Page> read(String name, String id, long after, int limit) {
		return this.broker.read(name, (queue) -> {
			boolean live = queue.get(id) != null;
			TaskJournal open = queue.flows.journal(id);
			TaskJournal journal = (open != null || live) ? open : queue.flows.closed(id, this.broker.now());
			return ((journal != null) ? journal.updates : new UpdateLog()).read(live, after, limit);
		});
	}

	@Override
	public Runnable watch(String name, String id, Runnable listener) {
		this.broker.read(name,
				(queue) -> queue.flows.watchers.computeIfAbsent(id, (key) -> new ArrayList<>()).add(listener));
		listener.run();
		return () -> this.broker.read(name,
				(queue) -> Optional.ofNullable(queue.flows.watchers.computeIfPresent(id, (key, listeners) -> {
					listeners.remove(listener);
					return listeners.isEmpty() ? null : listeners;
				})));
	}

	private CompletableFuture<Void> change(Lease lease, BiConsumer<MemoryQueue, TaskJournal> change) {
		return CompletableFuture.allOf(this.broker.write(lease.queue(), (queue) -> {
			change.accept(queue, owned(queue, lease));
			return queue;
		}));
	}

	private static TaskJournal owned(MemoryQueue queue, Lease lease) {
		StoredTask task = queue.leased.get(lease.receipt());
		if (task == null || !task.owner.equals(lease.worker())) {
			throw StoreException.leaseLost();
		}
		return queue.flows.open(lease.id());
	}

}
