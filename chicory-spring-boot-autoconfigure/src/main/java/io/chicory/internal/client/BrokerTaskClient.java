package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;

import io.chicory.ChicoryException;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.telemetry.EnqueueObservation;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Implements {@link TaskClient}: encodes each call, sends it to the broker and returns a
 * handle to the task. Inside a transaction the send is deferred until the commit, and the
 * call is also written to the {@link Outbox} if the application has one.
 */
public final class BrokerTaskClient implements TaskClient, AutoCloseable {

	private final CallEncoder encoder;

	private final BatchSender sender;

	private final TaskHandleOperations operations;

	private final Telemetry telemetry;

	private final @Nullable Outbox outbox;

	public BrokerTaskClient(Broker broker, ResultBackend backend, CallEncoder encoder, ValueCodec values,
			Telemetry telemetry, @Nullable Outbox outbox) {
		this.outbox = outbox;
		this.telemetry = telemetry;
		this.encoder = encoder;
		this.sender = new BatchSender(broker);
		this.operations = new TaskHandleOperations(broker, backend, values, telemetry.events(), outbox);
	}

	@Override
	public <R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call) {
		PendingEnqueue pending = prepare(this.encoder.encode(call));
		Futures.await(submit(List.of(pending)));
		return new StoredTaskHandle<>(this.operations, pending);
	}

	@Override
	public <R extends @Nullable Object> CompletableFuture<TaskHandle<R>> enqueueAsync(TaskCall<R> call) {
		try {
			PendingEnqueue pending = prepare(this.encoder.encode(call));
			TaskHandle<R> handle = new StoredTaskHandle<>(this.operations, pending);
			CompletableFuture<Void> sent = submit(List.of(pending));
			return sent.isDone() ? sent.thenApply((none) -> handle)
					: this.operations.callbacks().handOff(sent).thenApply((none) -> handle);
		}
		catch (ChicoryException ex) {
			return CompletableFuture.failedFuture(ex);
		}
	}

	@Override
	public <R extends @Nullable Object> List<TaskHandle<R>> enqueueAll(List<? extends TaskCall<? extends R>> calls) {
		// Every call is validated before any observation starts, so that an invalid call
		// leaves no observation open.
		List<EncodedCall> encoded = CallBatches.encodeAll(calls, (call, index) -> this.encoder.encode(call));
		List<PendingEnqueue> pendingCalls = encoded.stream().map(this::prepare).toList();
		Futures.await(submit(pendingCalls));
		return pendingCalls.stream()
			.<TaskHandle<R>>map((pending) -> new StoredTaskHandle<>(this.operations, pending))
			.toList();
	}

	/**
	 * Starts the call's observation, which may add tracing headers to its message, and
	 * gives the call a deduplication token if it will go through the outbox.
	 */
	private PendingEnqueue prepare(EncodedCall call) {
		EnqueueObservation observation = this.telemetry.startEnqueue(call.name(), call.queue(), call.task());
		Outbox transactionOutbox = (this.outbox != null && EnqueueSynchronization.isDeferring(this.sender))
				? this.outbox : null;
		NewTask task = (transactionOutbox != null) ? observation.task().withOutboxToken(TaskIds.next())
				: observation.task();
		PendingEnqueue pending = new PendingEnqueue(call.withTask(task), transactionOutbox);
		observation.stopWhenComplete(pending.result);
		return pending;
	}

	/**
	 * Sends the calls at once, or defers them until this thread's transaction commits.
	 * For deferred calls the returned future is already complete.
	 */
	private CompletableFuture<Void> submit(List<PendingEnqueue> calls) {
		if (calls.isEmpty() || !EnqueueSynchronization.isDeferring(this.sender)) {
			return this.sender.send(calls);
		}
		try {
			if (this.outbox != null) {
				this.outbox.write(calls.stream().map((pending) -> pending.call).toList());
			}
		}
		catch (RuntimeException ex) {
			calls.forEach((pending) -> pending.result.completeExceptionally(ex));
			throw ex;
		}
		EnqueueSynchronization.defer(this.sender, calls);
		return Futures.done();
	}

	@Override
	public <R> TaskHandle<R> handle(String id, Class<R> resultType) {
		return new StoredTaskHandle<>(this.operations, id, resultType);
	}

	@Override
	public <R> TaskHandle<R> handle(String id, ParameterizedTypeReference<R> resultType) {
		return new StoredTaskHandle<>(this.operations, id, resultType.getType());
	}

	@Override
	public void close() {
		this.operations.close();
	}

}
