package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.EnqueueException;
import io.chicory.internal.codec.CodecException;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.telemetry.EnqueueObservation;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Sends encoded calls to the broker: at once, or after the commit if this thread is in a
 * transaction. A deferred call is also written to the {@link Outbox} if the application
 * has one.
 */
final class CallSubmitter {

	private final BatchSender sender;

	private final PayloadEncoding encoding;

	private final Telemetry telemetry;

	private final @Nullable Outbox outbox;

	private final SilentRollbackDetector silentRollbacks;

	CallSubmitter(Broker broker, PayloadEncoding encoding, Telemetry telemetry, @Nullable Outbox outbox,
			SilentRollbackDetector silentRollbacks) {
		this.sender = new BatchSender(broker);
		this.encoding = encoding;
		this.telemetry = telemetry;
		this.outbox = outbox;
		this.silentRollbacks = silentRollbacks;
	}

	/**
	 * Starts the call's observation, which may add tracing headers to its message, and
	 * gives the call a deduplication token if it will go through the outbox.
	 */
	PendingEnqueue prepare(EncodedCall call) {
		EnqueueObservation observation = this.telemetry.startEnqueue(call.name(), call.queue(), call.task());
		NewTask task = (this.outbox != null && currentTransaction() != null)
				? observation.task().withOutboxToken(TaskIds.next()) : observation.task();
		PendingEnqueue pending = new PendingEnqueue(call.withTask(task));
		observation.stopWhenComplete(pending.result);
		return pending;
	}

	/**
	 * Sends the calls at once, or defers them until this thread's transaction commits.
	 * For deferred calls the returned future is already complete.
	 */
	CompletableFuture<Void> submit(List<PendingEnqueue> calls) {
		if (this.encoding.encodes()) {
			encodePayloads(calls);
		}
		EnqueueSynchronization transaction = calls.isEmpty() ? null : currentTransaction();
		if (transaction == null) {
			return this.sender.send(calls);
		}
		try {
			transaction.defer(calls);
		}
		catch (RuntimeException ex) {
			calls.forEach((pending) -> pending.result.completeExceptionally(ex));
			throw ex;
		}
		return Futures.done();
	}

	// After the commit, it would be too late for the codec to fail.
	private void encodePayloads(List<PendingEnqueue> calls) {
		for (PendingEnqueue pending : calls) {
			try {
				pending.call = pending.call.withTask(this.encoding.encode(pending.call.task()));
			}
			catch (CodecException ex) {
				List<String> ids = calls.stream().map(PendingEnqueue::id).toList();
				EnqueueException failure = new EnqueueException("Task '" + pending.call.name() + "' (" + pending.id()
						+ ") was not added to queue '" + pending.queue() + "', because " + ex.getMessage() + ".", ids,
						ids, false, ex);
				calls.forEach((each) -> each.result.completeExceptionally(failure));
				throw failure;
			}
		}
	}

	private @Nullable EnqueueSynchronization currentTransaction() {
		return EnqueueSynchronization.current(this.sender, this.outbox, this.silentRollbacks);
	}

}
