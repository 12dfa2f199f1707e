package io.chicory.internal.codec;

import java.util.Arrays;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.PayloadCodec;
import io.chicory.TaskState;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.TaskStatus;

/**
 * Encodes and decodes the task data that {@link EncodingBroker} leaves to its callers,
 * because they have a better thread or moment for it. Every method runs the codec on the
 * calling thread.
 * <ul>
 * <li>A worker decodes a delivery and encodes its settlement on the task's thread, so a
 * slow codec delays neither polls nor leases.</li>
 * <li>A client encodes a call at once, so a failure comes before its transaction commits,
 * and the outbox gets the encoded message.</li>
 * <li>A handle decodes a result only when its caller wants the value.</li>
 * </ul>
 */
public final class PayloadEncoding {

	/** Stores data as it is, and can decode nothing. */
	public static final PayloadEncoding NONE = new PayloadEncoding(null, false);

	private final TextCodec codec;

	private final MessageEncoder messages;

	private final ResultEncoder results;

	private final ErrorEncoder errors;

	/**
	 * Creates the encoding for an application.
	 * @param codec the codec, or {@code null} if the application has none
	 * @param decodeOnly whether to store new data as it is
	 */
	public PayloadEncoding(@Nullable PayloadCodec codec, boolean decodeOnly) {
		this.codec = new TextCodec(codec, decodeOnly);
		this.messages = new MessageEncoder(this.codec);
		this.results = new ResultEncoder(this.codec);
		this.errors = new ErrorEncoder(this.codec);
	}

	/** Returns a broker that encodes what it writes and decodes what it reads. */
	public Broker decorate(Broker broker) {
		return new EncodingBroker(broker, this.codec);
	}

	/** Tells whether new data is encoded. */
	public boolean encodes() {
		return this.codec.encodes();
	}

	/** Tells whether a stored message is encoded. */
	public static boolean isEncoded(byte[] message) {
		return MessageEncoder.isEncoded(message);
	}

	/**
	 * Decodes a delivery's message if it is encoded.
	 * @throws CodecException if it cannot be decoded
	 */
	public byte[] decodeMessage(byte[] message) {
		return this.messages.decode(message);
	}

	/**
	 * Encodes a new task's message, if new data is encoded.
	 * @throws CodecException if the codec fails
	 */
	public NewTask encode(NewTask task) {
		return encodes() ? this.messages.encode(task) : task;
	}

	/**
	 * Encodes the data of a settlement, if new data is encoded.
	 * @throws CodecException if the codec fails
	 */
	public Settlement encode(Settlement settlement) {
		if (!encodes()) {
			return settlement;
		}
		if (settlement instanceof Settlement.Finish finish) {
			return encodeFinish(finish);
		}
		if (settlement instanceof Settlement.RetryLater retry) {
			return new Settlement.RetryLater(retry.delivery(), retry.taskId(), retry.delay(),
					this.messages.encode(retry.data()));
		}
		if (settlement instanceof Settlement.DeadLetter deadLetter) {
			return encodeDeadLetter(deadLetter);
		}
		Assert.state(settlement.size() == 0, "A settlement that carries data must be encoded here");
		return settlement;
	}

	private Settlement encodeFinish(Settlement.Finish finish) {
		byte[] result = (finish.result() != null) ? this.results.encode(finish.result()) : null;
		byte[] outcome = finish.outcome();
		if (outcome != null) {
			outcome = Arrays.equals(outcome, finish.result()) ? result : this.results.encode(outcome);
		}
		return new Settlement.Finish(finish.delivery(), finish.taskId(), result, outcome);
	}

	// The message is always encoded anew, since a dead letter may outlive the older key.
	private Settlement encodeDeadLetter(Settlement.DeadLetter deadLetter) {
		StoredError error = this.errors.encode(StoredError.parse(deadLetter.error(), deadLetter.trace()));
		return new Settlement.DeadLetter(deadLetter.delivery(), deadLetter.taskId(), deadLetter.taskName(),
				deadLetter.retries(), error.summary(), error.trace(), this.results.encode(deadLetter.result()),
				this.messages.encode(Objects.requireNonNullElse(deadLetter.data(), deadLetter.delivery().data())));
	}

	/**
	 * Decodes the whole result or the error of a task that has ended. An error that
	 * cannot be decoded keeps its class, and gets the cause for its message.
	 * @throws ChicoryException if the task succeeded and its value cannot be decoded
	 */
	public TaskStatus decodeEnd(String id, TaskStatus status) {
		if (status instanceof TaskStatus.DeadLettered dead) {
			StoredError error = this.errors.decodeForDisplay(StoredError.parse(dead.error(), dead.trace()));
			return new TaskStatus.DeadLettered(error.summary(), error.trace());
		}
		if (!(status instanceof TaskStatus.Ended ended) || !ResultEncoder.isEncoded(ended.result())) {
			return status;
		}
		try {
			return new TaskStatus.Ended(ResultHeader.hasState(TaskState.SUCCESS, ended.result())
					? this.results.decode(ended.result()) : this.results.decodeForDisplay(ended.result()));
		}
		catch (CodecException ex) {
			throw new ChicoryException("The result of task " + id + " cannot be decoded: " + ex.getMessage()
					+ ". The result stays stored until it expires.", ex);
		}
	}

}
