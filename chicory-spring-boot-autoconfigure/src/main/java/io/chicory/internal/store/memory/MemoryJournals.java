package io.chicory.internal.store.memory;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.WaitInput;

/**
 * Stores workflow steps, waits and child tasks for the in-memory broker, and wakes a
 * suspended workflow when its wait ends. The data itself is in each task's
 * {@link TaskJournal}.
 */
final class MemoryJournals implements JournalStore {

	private final MemoryBroker broker;

	MemoryJournals(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<Journal> read(String queueName, String taskId, @Nullable String entryName) {
		return this.broker.read(queueName,
				(queue) -> Objects.requireNonNullElseGet(queue.workflowLinks.journal(taskId), TaskJournal::new)
					.snapshot(entryName));
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String entryName) {
		return this.broker.read(lease.queue(), (queue) -> queue.leasedJournal(lease).snapshot(entryName));
	}

	@Override
	public CompletableFuture<Void> recordStep(Lease lease, String name, String value) {
		return CompletableFuture.allOf(this.broker.write(lease.queue(), (queue) -> {
			queue.leasedJournal(lease).recordStep(name, value, this.broker.now());
			return queue;
		}));
	}

	@Override
	public CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed,
			@Nullable Duration timeout, boolean approval) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = queue.leasedJournal(lease);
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

	private static String cursor(String taskId, String name, Journal.WaitState wait) {
		return wait.openedAt().toEpochMilli() + "\n" + taskId + "\n" + name;
	}

	@Override
	public CompletableFuture<Boolean> deliverToWait(String queueName, String taskId, WaitInput input) {
		return this.broker.read(queueName, (queue) -> queue.get(taskId) != null
				&& deliverAndWake(queue, taskId, queue.workflowLinks.openJournal(taskId), input, false));
	}

	/**
	 * Delivers a child's outcome to its parent. The child group's id keeps the outcome
	 * from reaching a later task that reuses the parent's id.
	 */
	void deliverChildOutcome(ParentLink parent, WaitInput outcome) {
		this.broker.read(parent.queue(), (queue) -> {
			TaskJournal journal = queue.workflowLinks.journal(parent.id());
			return journal != null && journal.childGroupIds.contains(parent.childGroup())
					&& deliverAndWake(queue, parent.id(), journal, outcome, true);
		});
	}

	private boolean deliverAndWake(MemoryQueue queue, String taskId, TaskJournal journal, WaitInput input,
			boolean fromChild) {
		Journal.WaitState wait = journal.addInput(input, fromChild, this.broker.now());
		if (wait != null && wait.over() && cursor(taskId, input.waitName(), wait).equals(journal.currentWaitCursor)) {
			queue.workflowLinks.stopWaiting(journal);
			StoredTask task = queue.get(taskId);
			if (task != null && task.state == TaskState.WAITING) {
				queue.makeReady(task, this.broker.now());
			}
		}
		return wait != null;
	}

	// This method and cancelChildren share this object's lock. Without it, a child could
	// be enqueued just after its parent's children were cancelled, and would escape.
	@Override
	public synchronized CompletableFuture<Void> enqueueChildren(Lease lease, String name, String childGroupId,
			String childQueue, Map<String, NewTask> children) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = queue.leasedJournal(lease);
			journal.childGroupIds.add(childGroupId);
			return journal;
		}).thenCompose((journal) -> this.broker.write(childQueue, (queue) -> {
			Map<String, NewTask> missing = new LinkedHashMap<>(children);
			missing.values().removeIf((task) -> journal.childQueues.containsKey(task.id()));
			this.broker.store(queue, List.copyOf(missing.values()));
			missing.forEach((key, task) -> {
				queue.workflowLinks.parents.put(task.id(),
						new ParentLink(lease.queue(), lease.taskId(), name, childGroupId, key));
				journal.childQueues.put(task.id(), childQueue);
			});
			return missing;
		})).thenAccept((stored) -> {
		});
	}

	void cancelChildren(TaskJournal journal) {
		Map<String, String> children;
		synchronized (this) {
			children = new LinkedHashMap<>(journal.childQueues);
		}
		children.forEach((taskId, queue) -> this.broker.cancel(taskId, queue, TaskResult.cancelled().encode(taskId)));
	}

	@Override
	public CompletableFuture<List<OpenWait>> listApprovals(String queueName, String after, int pageSize) {
		return this.broker.read(queueName,
				(queue) -> queue.workflowLinks.approvals.tailSet(after, false)
					.stream()
					.limit(pageSize)
					.map((cursor) -> OpenWait.of(cursor, this.broker.now()))
					.toList());
	}

}
