package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.Lease;

/** Starts and expires the tasks that have a deadline in the in-memory broker. */
final class MemoryExpiries implements ExpiryStore {

	private final MemoryBroker broker;

	MemoryExpiries(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<StartResult> start(Lease lease) {
		return this.broker.read(lease.queue(), (queue) -> {
			if (queue.leasedTask(lease.receipt(), lease.worker()) == null) {
				return StartResult.LEASE_LOST;
			}
			if (queue.deadlines.isOverdue(lease.taskId(), this.broker.now())) {
				return StartResult.OVERDUE;
			}
			queue.deadlines.remove(lease.taskId());
			return StartResult.ALLOWED;
		});
	}

	@Override
	public CompletableFuture<List<String>> listOverdue(String queueName, int pageSize) {
		return this.broker.read(queueName,
				(queue) -> queue.deadlines.overdue(this.broker.now()).limit(pageSize).toList());
	}

	@Override
	public CompletableFuture<Boolean> expire(String queueName, String id, byte[] result) {
		for (MemoryQueue queue : this.broker.selectQueues(queueName)) {
			if (removeIfOverdue(queue, id, result)) {
				return this.broker.runFollowUps(queue).thenApply((done) -> true);
			}
		}
		return CompletableFuture.completedFuture(false);
	}

	private boolean removeIfOverdue(MemoryQueue queue, String id, byte[] result) {
		synchronized (queue) {
			Instant now = this.broker.now();
			StoredTask task = queue.get(id);
			if (task == null || !queue.deadlines.isOverdue(id, now)) {
				return false;
			}
			queue.buckets.update(task, now, (bucket) -> bucket.refund(task));
			this.broker.endTask(queue, task, result, result, false);
			queue.consumers.forEach((consumer) -> consumer.listener().onTaskCancelled(task.receipt()));
			return true;
		}
	}

	@Override
	public CompletableFuture<Void> discardOverdue(String queueName, String id) {
		return CompletableFuture.allOf(this.broker.read(queueName, (queue) -> {
			if (queue.deadlines.isOverdue(id, this.broker.now())) {
				queue.deadlines.remove(id);
			}
			return queue;
		}));
	}

}
