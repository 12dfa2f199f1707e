package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.ResultTimeoutException;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Carries out the requests of task handles against the broker and the result backend:
 * finding a task's status, waiting for its end, cancelling it and decoding its result.
 * All the handles of a client share one instance, and with it the background threads.
 */
final class TaskHandleOperations {

	private final TaskStatusResolver statusResolver;

	private final ResultBackend backend;

	private final ValueCodec values;

	private final ResultWaiters waiters;

	private final CallbackExecutor callbacks = new CallbackExecutor();

	private final SignalSender signals;

	private final UpdateSubscriptions subscriptions;

	private final TaskCanceller canceller;

	private final boolean manualBroker;

	TaskHandleOperations(Broker broker, ResultBackend backend, ValueCodec values, TaskEventPublisher events,
			@Nullable Outbox outbox) {
		this.statusResolver = new TaskStatusResolver(broker, outbox);
		this.canceller = new TaskCanceller(broker, events);
		this.manualBroker = broker.isManual();
		this.backend = backend;
		this.values = values;
		this.waiters = new ResultWaiters(this.statusResolver, backend);
		this.signals = new SignalSender(broker, values, events);
		this.subscriptions = new UpdateSubscriptions(broker, values, this.callbacks);
	}

	/**
	 * Throws if waiting for the task would never end, because the test kit runs tasks
	 * only when the test tells it to.
	 */
	void checkCanEnd(TaskAddress task) {
		if (this.manualBroker && Futures.await(find(task)) instanceof TaskStatus.Live live) {
			throw new ResultTimeoutException(task.id(),
					"Task " + task.id() + " is " + live.stateOf(task.id())
							+ ", and waiting would not end it: under @AutoConfigureTaskTester, tasks run one at a time"
							+ " and only in TaskTester.runUntilIdle() or advance(). Call one of them first.");
		}
	}

	boolean storesResults() {
		return this.backend.isEnabled();
	}

	CompletableFuture<TaskStatus> find(TaskAddress task) {
		return Names.isIdentifier(task.id()) ? this.statusResolver.resolve(task)
				: CompletableFuture.completedFuture(new TaskStatus.Unknown(true));
	}

	/**
	 * Waits until a task has ended or is known not to exist. Cancelling the future ends
	 * the wait.
	 */
	CompletableFuture<TaskStatus> awaitEnd(TaskAddress task) {
		return Names.isIdentifier(task.id()) ? this.waiters.add(task) : find(task);
	}

	boolean cancel(TaskAddress task) {
		return Names.isIdentifier(task.id()) && this.canceller.cancel(task);
	}

	/**
	 * Returns the value of a task that has ended, or throws the reason why it has none.
	 */
	@Nullable Object valueOf(String id, TaskStatus status, ResultDecoder decoder) {
		if (status instanceof TaskStatus.DeadLettered dead) {
			throw StoredError.parse(dead.error(), dead.trace()).toException(id);
		}
		if (!(status instanceof TaskStatus.Ended ended)) {
			throw new ChicoryException("Task " + Names.quote(id)
					+ " is not known: it was never enqueued, its result has expired, or it does not store one.");
		}
		return decoder.decode(id, ended.result(), this.values);
	}

	UpdateSubscriptions subscriptions() {
		return this.subscriptions;
	}

	SignalSender signals() {
		return this.signals;
	}

	CallbackExecutor callbacks() {
		return this.callbacks;
	}

	void close() {
		this.waiters.close();
		this.subscriptions.close();
	}

}
