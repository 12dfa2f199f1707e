package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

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

	private static final int ENOUGH_READY = 100;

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
			wake(queue, taskId, journal);
		}
		return wait != null;
	}

	private void wake(MemoryQueue queue, String taskId, TaskJournal journal) {
		queue.workflowLinks.stopWaiting(journal);
		StoredTask task = queue.get(taskId);
		if (task != null && task.state == TaskState.WAITING) {
			queue.makeReady(task, this.broker.now());
		}
	}

	// This method and cancelChildren share this object's lock. Without it, a child could
	// be enqueued just after its parent's children were cancelled, and would escape.
	@Override
	public synchronized CompletableFuture<Integer> enqueueChildren(Lease lease, String name, String childGroupId,
			String childQueue, Map<String, NewTask> children) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = queue.leasedJournal(lease);
			journal.childGroupIds.add(childGroupId);
			return journal;
		}).thenCompose((journal) -> this.broker.write(childQueue, (queue) -> {
			List<Map.Entry<String, NewTask>> all = List.copyOf(children.entrySet());
			List<Map.Entry<String, NewTask>> missing = all.stream()
				.filter((child) -> !journal.childQueues.containsKey(child.getValue().id()))
				.toList();
			int stored = this.broker.storeChildren(queue, missing.stream().map(Map.Entry::getValue).toList(),
					childQueue.equals(lease.queue()) ? queue.get(lease.taskId()) : null);
			for (Map.Entry<String, NewTask> child : missing.subList(0, stored)) {
				queue.workflowLinks.parents.put(child.getValue().id(),
						new ParentLink(lease.queue(), lease.taskId(), name, childGroupId, child.getKey()));
				journal.childQueues.put(child.getValue().id(), childQueue);
			}
			return (stored < missing.size()) ? all.indexOf(missing.get(stored)) : all.size();
		}));
	}

	@Override
	public CompletableFuture<Instant> awaitRoom(Lease lease, String name, String childQueue, int enqueued) {
		return this.broker.write(lease.queue(), (queue) -> {
			TaskJournal journal = queue.leasedJournal(lease);
			boolean stalled = !journal.recordEnqueuedChildren(name, enqueued);
			return queue.workflowLinks.roomWaitingList(childQueue)
				.add(lease.taskId(), journal, stalled, this.broker.now());
		});
	}

	@Override
	public CompletableFuture<Void> stopAwaitingRoom(Lease lease, String childQueue) {
		return CompletableFuture.allOf(this.broker.write(lease.queue(), (queue) -> {
			RoomWaitingList waitingList = queue.workflowLinks.roomWaitingList(childQueue);
			waitingList.remove(queue.leasedJournal(lease));
			Stream.generate(waitingList::poll)
				.limit((queue.backlog() - queue.buckets.waitingCount() < ENOUGH_READY) ? 2 : 1)
				.filter(Objects::nonNull)
				.forEach((next) -> wake(queue, next.taskId, next.journal));
			return queue;
		}));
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
