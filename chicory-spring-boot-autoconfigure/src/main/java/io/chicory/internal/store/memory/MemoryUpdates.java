package io.chicory.internal.store.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Lease;
import io.chicory.internal.store.UpdateStore;

/**
 * Stores and reads the progress and output of tasks for the in-memory broker, and
 * notifies the listeners that watch a task. The updates themselves are in each task's
 * {@link UpdateLog}.
 */
final class MemoryUpdates implements UpdateStore {

	private final MemoryBroker broker;

	MemoryUpdates(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<Void> append(Lease lease, String batchId, List<Update> updates) {
		return CompletableFuture.allOf(this.broker.write(lease.queue(), (queue) -> {
			queue.leasedJournal(lease).updates.append(batchId, updates);
			queue.workflowLinks.notifyWatchers(lease.taskId());
			return queue;
		}));
	}

	@Override
	public CompletableFuture<UpdatePage> read(String queueName, String taskId, long after, int pageSize) {
		return this.broker.read(queueName, (queue) -> {
			boolean live = queue.get(taskId) != null;
			TaskJournal open = queue.workflowLinks.journal(taskId);
			TaskJournal journal = (open != null || live) ? open
					: queue.workflowLinks.closedJournal(taskId, this.broker.now());
			return ((journal != null) ? journal.updates : new UpdateLog()).read(live, after, pageSize);
		});
	}

	@Override
	public Runnable watch(String queueName, String taskId, Runnable listener) {
		this.broker.read(queueName,
				(queue) -> queue.workflowLinks.watchers.computeIfAbsent(taskId, (key) -> new ArrayList<>())
					.add(listener));
		listener.run();
		return () -> this.broker.read(queueName, (queue) -> Optional
			.ofNullable(queue.workflowLinks.watchers.computeIfPresent(taskId, (key, listeners) -> {
				listeners.remove(listener);
				return listeners.isEmpty() ? null : listeners;
			})));
	}

}
