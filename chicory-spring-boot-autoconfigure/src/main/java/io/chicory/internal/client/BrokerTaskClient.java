package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Implements {@link TaskClient}: encodes each call, sends it to the broker and returns a
 * handle to the task. Inside a transaction the send is deferred until the commit, and the
 * call is also written to the {@link Outbox} if the application has one.
 */
public final class BrokerTaskClient implements TaskClient, AutoCloseable {

	private final CallEncoder encoder;

	private final CallSubmitter submitter;

	private final TaskHandleOperations operations;

	public BrokerTaskClient(Broker broker, ResultBackend backend, PayloadEncoding encoding, CallEncoder encoder,
			ValueCodec values, Telemetry telemetry, @Nullable Outbox outbox, SilentRollbackDetector silentRollbacks) {
		this.encoder = encoder;
		this.submitter = new CallSubmitter(broker, encoding, telemetry, outbox, silentRollbacks);
		this.operations = new TaskHandleOperations(broker, backend, encoding, values, telemetry.events(), outbox);
	}

	@Override
	public <R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call) {
		PendingEnqueue pending = this.submitter.prepare(encode(this.encoder.intercept(call)));
		Futures.await(this.submitter.submit(List.of(pending)));
		return new StoredTaskHandle<>(this.operations, pending);
	}

	@Override
	public <R extends @Nullable Object> CompletableFuture<TaskHandle<R>> enqueueAsync(TaskCall<R> call) {
		Assert.notNull(call, "call must not be null");
		InterceptedCall intercepted;
		try {
			intercepted = this.encoder.intercept(call);
		}
		catch (RuntimeException ex) {
			return CompletableFuture.failedFuture(ex);
		}
		try {
			PendingEnqueue pending = this.submitter.prepare(encode(intercepted));
			CompletableFuture<Void> sent = this.submitter.submit(List.of(pending));
			TaskHandle<R> handle = new StoredTaskHandle<>(this.operations, pending);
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
		List<EncodedCall> encoded = CallBatches.encodeAll(calls, (call, index) -> encode(this.encoder.intercept(call)));
		List<PendingEnqueue> pendingCalls = encoded.stream().map(this.submitter::prepare).toList();
		Futures.await(this.submitter.submit(pendingCalls));
		return pendingCalls.stream()
			.<TaskHandle<R>>map((pending) -> new StoredTaskHandle<>(this.operations, pending))
			.toList();
	}

	// The queue is remembered while the new id is still in the processor's cache.
	// Doing so after a large batch has been sent is measurably slower.
	private EncodedCall encode(InterceptedCall call) {
		EncodedCall encoded = this.encoder.encode(call);
		this.operations.rememberQueue(encoded);
		return encoded;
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
