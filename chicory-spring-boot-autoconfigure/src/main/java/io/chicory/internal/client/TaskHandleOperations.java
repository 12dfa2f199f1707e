package io.chicory.internal.client;

import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

import org.jspecify.annotations.Nullable;

import io.chicory.ResultTimeoutException;
import io.chicory.TaskUpdate;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Carries out the requests of task handles against the broker and the result backend:
 * finding a task's status, waiting for its end, cancelling or moving it and decoding its
 * result. All the handles of a client share one instance, and with it the background
 * threads.
 */
final class TaskHandleOperations {

	private final QueueHints hints = new QueueHints();

	// The calls that open transactions in this process have yet to send, by task id.
	private final Map<String, PendingEnqueue> deferred = new ConcurrentHashMap<>();

	private final TaskStatusResolver statusResolver;

	private final TaskLocator locator;

	private final LargeResultReader largeResults;

	private final ResultBackend backend;

	private final PayloadEncoding encoding;

	private final ValueCodec values;

	private final ResultWaiters waiters;

	private final CallbackExecutor callbacks = new CallbackExecutor();

	private final SignalSender signals;

	private final UpdateSubscriptions subscriptions;

	private final TaskCanceller canceller;

	private final TaskRescheduler rescheduler;

	private final boolean manualBroker;

	TaskHandleOperations(Broker broker, ResultBackend backend, PayloadEncoding encoding, ValueCodec values,
			TaskEventPublisher events, @Nullable Outbox outbox) {
		this.statusResolver = new TaskStatusResolver(broker, outbox, this.hints);
		this.locator = new TaskLocator(broker, this.hints);
		this.largeResults = new LargeResultReader(broker, backend, this.callbacks);
		this.canceller = new TaskCanceller(broker, events);
		this.rescheduler = new TaskRescheduler(broker, events);
		this.manualBroker = broker.isManual();
		this.backend = backend;
		this.encoding = encoding;
		this.values = values;
		this.waiters = new ResultWaiters(this.statusResolver, this.largeResults, backend);
		this.signals = new SignalSender(broker, this.locator, values, events);
		this.subscriptions = new UpdateSubscriptions(broker.updates(), this.statusResolver, this.locator, values);
	}

	/**
	 * Records a deferred call, so that a handle that is made from its id can wait for it.
	 */
	void onEnqueued(PendingEnqueue pending) {
		if (pending.isDeferredByCurrentThread()) {
			this.deferred.put(pending.id(), pending);
			pending.result.whenComplete((enqueued, failure) -> this.deferred.remove(pending.id(), pending));
		}
	}

	/** Remembers a call's queue, for the handles that are later made from its id. */
	void rememberQueue(EncodedCall call) {
		this.hints.put(call.task().id(), call.queue());
	}

	/** Returns the call with an id that a transaction in this process has yet to send. */
	@Nullable PendingEnqueue findDeferred(String id) {
		return this.deferred.get(id);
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
		return this.statusResolver.resolve(task);
	}

	CompletableFuture<TaskStatus> findWithWholeResult(TaskAddress task) {
		return find(task).thenCompose((status) -> this.largeResults.withWholeResult(task, status));
	}

	Optional<TaskUpdate.Progress> progress(TaskAddress task) {
		return Futures.await(this.locator.findUpdates(task))
			.map((found) -> found.page().progress())
			.map((latest) -> WorkflowJson.decodeProgress(latest.number(), latest.update().json()));
	}

	/**
	 * Waits until a task has ended or is known not to exist. Cancelling the future ends
	 * the wait.
	 */
	CompletableFuture<TaskStatus> awaitEnd(TaskAddress task) {
		return Names.isIdentifier(task.id()) ? this.waiters.add(task) : find(task);
	}

	boolean cancel(TaskAddress task) {
		return this.locator.change(task, (queue) -> this.canceller.cancel(new TaskAddress(task.id(), queue)));
	}

	boolean reschedule(TaskAddress task, Instant time) {
		return this.locator.change(task, (queue) -> this.rescheduler.move(task.id(), queue, time));
	}

	/**
	 * Returns the value of a task that has ended, or throws the reason why it has none.
	 */
	@Nullable Object valueOf(String id, TaskStatus stored, ResultDecoder decoder) {
		TaskStatus status = this.encoding.decodeEnd(id, stored);
		if (status instanceof TaskStatus.DeadLettered dead) {
			throw StoredError.parse(dead.error(), dead.trace()).toException(id);
		}
		if (!(status instanceof TaskStatus.Ended ended)) {
			throw TaskStatusResolver.unknownTask(id);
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
