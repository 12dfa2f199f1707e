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

import io.chicory.TaskState;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.store.WaitInput;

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
				(queue) -> Objects.requireNonNullElseGet(queue.workflowLinks.journal(id), TaskJournal::new)
					.snapshot(entry));
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String entry) {
		return this.broker.read(lease.queue(), (queue) -> leasedJournal(queue, lease).snapshot(entry));
	}

	@Override
	public CompletableFuture<Void> recordStep(Lease lease, String name, String value) {
		return change(lease, (queue, journal) -> journal.recordStep(name, value, this.broker.now()));
	}

	@Override
	public CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed,
			@Nullable Duration timeout, boolean approval) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = leasedJournal(queue, lease);
			Journal.WaitState wait = journal.openWait(name, needed, timeout, this.broker.now());
			queue.workflowLinks.stopWaiting(journal);
			if (!wait.over()) {
				journal.currentWaitCursor = cursor(lease.taskId(), name, wait);
				if (approval) {
					queue.workflowLinks.approvals.add(journal.currentWaitCursor);
				}
			}
			return wait;
		});
	}

	private static String cursor(String id, String name, Journal.WaitState wait) {
		return wait.openedAt().toEpochMilli() + "\n" + id + "\n" + name;
	}

	@Override
	public CompletableFuture<Boolean> deliverToWait(String name, String id, WaitInput input) {
		return this.broker.read(name, (queue) -> queue.get(id) != null
				&& deliverAndWake(queue, id, queue.workflowLinks.openJournal(id), input, false));
	}

	void deliverChildOutcome(ParentLink parent, WaitInput outcome) {
		this.broker.read(parent.queue(), (queue) -> {
			TaskJournal journal = queue.workflowLinks.journal(parent.id());
			return journal != null && journal.childGroupIds.contains(parent.childGroup())
					&& deliverAndWake(queue, parent.id(), journal, outcome, true);
		});
	}

	private boolean deliverAndWake(MemoryQueue queue, String id, TaskJournal journal, WaitInput input,
			boolean fromChild) {
		Journal.WaitState wait = journal.addInput(input, fromChild, this.broker.now());
		if (wait != null && wait.over() && cursor(id, input.waitName(), wait).equals(journal.currentWaitCursor)) {
			queue.workflowLinks.stopWaiting(journal);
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
	public synchronized CompletableFuture<Void> enqueueChildren(Lease lease, String name, String childGroupId,
			String childQueue, Map<String, NewTask> children) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = leasedJournal(queue, lease);
			journal.childGroupIds.add(childGroupId);
			return journal;
		}).thenCompose((journal) -> this.broker.write(childQueue, (queue) -> {
			Map<String, NewTask> fresh = new LinkedHashMap<>(children);
			fresh.values().removeIf((task) -> journal.childQueues.containsKey(task.id()));
			this.broker.store(queue, List.copyOf(fresh.values()));
			fresh.forEach((key, task) -> {
				queue.workflowLinks.parents.put(task.id(),
						new ParentLink(lease.queue(), lease.taskId(), name, childGroupId, key));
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
	public CompletableFuture<List<OpenWait>> listApprovals(String name, String after, int limit) {
		return this.broker.read(name,
				(queue) -> queue.workflowLinks.approvals.tailSet(after, false)
					.stream()
					.limit(limit)
					.map((cursor) -> OpenWait.of(cursor, this.broker.now()))
					.toList());
	}

	@Override
	public CompletableFuture<Void> append(Lease lease, String batch, List<Update> updates) {
		return change(lease, (queue, journal) -> {
			journal.updates.append(batch, updates);
			queue.workflowLinks.notifyWatchers(lease.taskId());
		});
	}

	@Override
	public CompletableFuture<UpdatePage> read(String name, String id, long after, int limit) {
		return this.broker.read(name, (queue) -> {
			boolean live = queue.get(id) != null;
			TaskJournal open = queue.workflowLinks.journal(id);
			TaskJournal journal = (open != null || live) ? open
					: queue.workflowLinks.closedJournal(id, this.broker.now());
			return ((journal != null) ? journal.updates : new UpdateLog()).read(live, after, limit);
		});
	}

	@Override
	public Runnable watch(String name, String id, Runnable listener) {
		this.broker.read(name,
				(queue) -> queue.workflowLinks.watchers.computeIfAbsent(id, (key) -> new ArrayList<>()).add(listener));
		listener.run();
		return () -> this.broker.read(name,
				(queue) -> Optional.ofNullable(queue.workflowLinks.watchers.computeIfPresent(id, (key, listeners) -> {
					listeners.remove(listener);
					return listeners.isEmpty() ? null : listeners;
				})));
	}

	private CompletableFuture<Void> change(Lease lease, BiConsumer<MemoryQueue, TaskJournal> change) {
		return CompletableFuture.allOf(this.broker.write(lease.queue(), (queue) -> {
			change.accept(queue, leasedJournal(queue, lease));
			return queue;
		}));
	}

	private static TaskJournal leasedJournal(MemoryQueue queue, Lease lease) {
		StoredTask task = queue.leased.get(lease.receipt());
		if (task == null || !task.owner.equals(lease.worker())) {
			throw StoreException.leaseLost();
		}
		return queue.workflowLinks.openJournal(lease.taskId());
	}

}
