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
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.telemetry.Departure;
import io.chicory.internal.telemetry.Telemetry;

/**
 * The {@link TaskClient}.
 */
public final class BrokerTaskClient implements TaskClient, AutoCloseable {

	private final CallEncoder encoder;

	private final Sender sender;

	private final Results results;

	private final Telemetry telemetry;

	private final @Nullable Outbox outbox;

	public BrokerTaskClient(Broker broker, Backend backend, CallEncoder encoder, ValueCodec values, Telemetry telemetry,
			@Nullable Outbox outbox) {
		this.outbox = outbox;
		this.telemetry = telemetry;
		this.encoder = encoder;
		this.sender = new Sender(broker);
		this.results = new Results(broker, backend, values, telemetry.events(), outbox);
	}

	@Override
	public <R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call) {
		Submission submission = prepare(this.encoder.encode(call));
		Futures.await(submit(List.of(submission)));
		return new StoredTaskHandle<>(this.results, submission);
	}

	@Override
	public <R extends @Nullable Object> CompletableFuture<TaskHandle<R>> enqueueAsync(TaskCall<R> call) {
		try {
			Submission submission = prepare(this.encoder.encode(call));
			TaskHandle<R> handle = new StoredTaskHandle<>(this.results, submission);
			CompletableFuture<Void> sent = submit(List.of(submission));
			return sent.isDone() ? sent.thenApply((none) -> handle)
					: this.results.offStoreThreads(sent).thenApply((none) -> handle);
		}
		catch (ChicoryException ex) {
			return CompletableFuture.failedFuture(ex);
		}
	}

	@Override
	public <R extends @Nullable Object> List<TaskHandle<R>> enqueueAll(List<? extends TaskCall<? extends R>> calls) {
		// All are checked before any is observed.
		List<EncodedCall> encoded = Batches.encode(calls, (call, index) -> this.encoder.encode(call));
		List<Submission> submissions = encoded.stream().map(this::prepare).toList();
		Futures.await(submit(submissions));
		return submissions.stream()
			.<TaskHandle<R>>map((submission) -> new StoredTaskHandle<>(this.results, submission))
			.toList();
	}

	private Submission prepare(EncodedCall call) {
		Departure departure = this.telemetry.depart(call.name(), call.queue(), call.task());
		Outbox keeper = (this.outbox != null && AfterCommit.isHoldingBack(this.sender)) ? this.outbox : null;
		NewTask task = (keeper != null) ? departure.task().withToken(TaskIds.next()) : departure.task();
		Submission submission = new Submission(new EncodedCall(call.name(), call.queue(), task, call.shape()), keeper);
		departure.follow(submission.stored);
		return submission;
	}

	private CompletableFuture<Void> submit(List<Submission> calls) {
		if (calls.isEmpty() || !AfterCommit.isHoldingBack(this.sender)) {
			return this.sender.send(calls);
		}
		try {
			if (this.outbox != null) {
				this.outbox.write(calls.stream().map((submission) -> submission.call).toList());
			}
		}
		catch (RuntimeException ex) {
			calls.forEach((submission) -> submission.stored.completeExceptionally(ex));
			throw ex;
		}
		AfterCommit.holdBack(this.sender, calls);
		return Futures.done();
	}

	@Override
	public <R> TaskHandle<R> handle(String id, Class<R> resultType) {
		return new StoredTaskHandle<>(this.results, id, resultType);
	}

	@Override
	public <R> TaskHandle<R> handle(String id, ParameterizedTypeReference<R> resultType) {
		return new StoredTaskHandle<>(this.results, id, resultType.getType());
	}

	@Override
	public void close() {
		this.results.close();
	}

}
