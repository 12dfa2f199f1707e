package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskExpiredException;
import io.chicory.TaskState;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.ResultMetadata;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.task.TaskHandler;
import io.chicory.internal.task.TaskRegistry;

/**
 * Ends the tasks that have not started within their expiry, and counts and publishes
 * each. A task thread checks the task that it is about to start, which is what keeps a
 * late task from running. The {@link ExpirySweeper} ends the tasks that no worker has
 * reached. The methods wait for the broker, and any thread but the dispatcher may call
 * them.
 */
public final class TaskExpirer {

	// Each task's message is read whole, and may be large.
	private static final int PAGE_SIZE = 32;

	private final ThrottledLog log = new ThrottledLog(TaskExpirer.class);

	private final Broker broker;

	private final ExpiryStore store;

	private final TaskRegistry registry;

	private final WorkerHooks hooks;

	public TaskExpirer(Broker broker, TaskRegistry registry, WorkerHooks hooks) {
		this.broker = broker;
		this.store = broker.expiries();
		this.registry = registry;
		this.hooks = hooks;
	}

	/**
	 * Asks the broker whether a task may start, if the task may still have a deadline.
	 * @return the completion of a task that must not start, or {@code null} if it may
	 */
	@Nullable Completion checkBeforeStart(LeasedTask task, TaskSource source, Message message) {
		if (message.expiry() == null || message.retries() > 0) {
			return null;
		}
		if (task.stopReason() != null) {
			return Completion.release(task);
		}
		try {
			ExpiryStore.StartResult result = Futures.await(this.store.start(source.lease(task)));
			if (result == ExpiryStore.StartResult.OVERDUE) {
				TaskDescriptor descriptor = TaskDescriptor.of(message);
				if (!Futures.await(expire(task.queue(), descriptor, message.expiry()))) {
					// A sweep or a cancellation has most likely come first.
					return Completion.release(task);
				}
				record(task.queue(), descriptor);
			}
			return (result == ExpiryStore.StartResult.ALLOWED) ? null : Completion.ABANDONED;
		}
		catch (StoreException ex) {
			this.log.warn("A task is put back in queue '" + task.queue() + "', as its expiry could not be checked. "
					+ ex.getMessage());
			// Without a pause, a broker that refuses only this request would be asked in
			// a tight loop.
			Threads.pauseAfterError();
			return Completion.release(task);
		}
	}

	/**
	 * Ends one page of a queue's overdue tasks, wherever they wait.
	 * @return whether to go on. That is not so if the page was empty, or if another
	 * worker is at the same work and came first to every task.
	 * @throws StoreException if the broker fails
	 */
	public boolean expireOverdue(String queue) {
		List<String> ids = Futures.await(this.store.listOverdue(queue, PAGE_SIZE));
		List<TaskStatus> statuses = Futures
			.await(Futures.all(ids.stream().map((id) -> this.broker.find(id, queue, true)).toList()));
		Map<TaskDescriptor, CompletableFuture<Boolean>> requests = new LinkedHashMap<>();
		boolean progressed = false;
		for (int i = 0; i < ids.size(); i++) {
			LenientMessageReader message = messageOf(statuses.get(i));
			Duration expiry = message.expiry();
			if (expiry != null) {
				TaskDescriptor descriptor = new TaskDescriptor(ids.get(i),
						Objects.requireNonNullElse(message.name(), ""), 0, message.parentId());
				requests.put(descriptor, expire(queue, descriptor, expiry));
			}
			else {
				// The task has ended, or the deadline belongs to an earlier task with its
				// id.
				Futures.await(this.store.discardOverdue(queue, ids.get(i)));
				progressed = true;
			}
		}
		for (Map.Entry<TaskDescriptor, CompletableFuture<Boolean>> request : requests.entrySet()) {
			if (Futures.await(request.getValue())) {
				record(queue, request.getKey());
				progressed = true;
			}
		}
		return progressed;
	}

	private static LenientMessageReader messageOf(TaskStatus status) {
		return LenientMessageReader.of((status instanceof TaskStatus.Live live)
				? Objects.requireNonNull(live.snapshot()).data() : new byte[0]);
	}

	private CompletableFuture<Boolean> expire(String queue, TaskDescriptor task, Duration expiry) {
		StoredError reason = new StoredError(TaskExpiredException.class.getName(),
				"It did not start within its expiry of " + Durations.describe(expiry) + ".", "");
		return this.store.expire(queue, task.id(), TaskResult.failure(TaskState.CANCELLED, reason)
			.encode(task.id(), new ResultMetadata(task.name(), queue, 0, task.parent(), List.of())));
	}

	private void record(String queue, TaskDescriptor task) {
		// Only a declared name is safe as a tag, and a sweep also meets tasks that this
		// worker does not know.
		TaskHandler handler = this.registry.handler(task.name());
		String name = (handler != null) ? handler.definition().name() : task.name();
		this.hooks.metrics().attemptEnded((handler != null) ? name : "unknown", queue, "expired", 0);
		this.hooks.telemetry()
			.events()
			.publish(TaskEvent.Expired.class, () -> new TaskEvent.Expired(task.id(), name, queue));
	}

}
