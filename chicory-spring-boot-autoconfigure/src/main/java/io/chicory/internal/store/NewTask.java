package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * Holds a task that is about to be enqueued: its encoded message, and the options that
 * the broker needs in order to store it.
 *
 * @param id the task's id
 * @param callerAssignedId whether the caller assigned the id, in which case the id may
 * have been used before
 * @param priority the task's priority
 * @param delay how long the task is delayed, by the broker's clock; zero for no delay
 * @param eta the time before which the task does not start, as an alternative to a delay
 * @param data the task's message
 * @param uniqueKey the key that the task asks to own, if it is unique or debounced
 * @param permitRequest the permit that the task needs, if it has a limit
 * @param outboxToken an idempotency token from the outbox, which makes it harmless to
 * send the task again, from any process and even after the task has ended
 * @param idUseMark what showed the last use of a caller-assigned id when the broker began
 * to look the id up, if the broker needs that
 * @param expiry how long after it is due the task must have started; negative if the time
 * ran out in the outbox
 */
public record NewTask(String id, boolean callerAssignedId, Priority priority, Duration delay, @Nullable Instant eta,
		byte[] data, @Nullable UniqueKey uniqueKey, @Nullable PermitRequest permitRequest, @Nullable String outboxToken,
		@Nullable String idUseMark, @Nullable Duration expiry) {

	public NewTask(String id, boolean callerAssignedId, Priority priority, Duration delay, @Nullable Instant eta,
			byte[] data, @Nullable UniqueKey uniqueKey, @Nullable PermitRequest permitRequest,
			@Nullable String outboxToken) {
		this(id, callerAssignedId, priority, delay, eta, data, uniqueKey, permitRequest, outboxToken, null, null);
	}

	public NewTask(String id, boolean callerAssignedId, Priority priority, Duration delay, @Nullable Instant eta,
			byte[] data, @Nullable UniqueKey uniqueKey, @Nullable PermitRequest permitRequest) {
		this(id, callerAssignedId, priority, delay, eta, data, uniqueKey, permitRequest, null);
	}

	/**
	 * Tells whether the task is ready at once and needs no look-up, so that a broker can
	 * store it by its fast path.
	 */
	public boolean isPlain() {
		return this.permitRequest == null && isPlainButForKey();
	}

	/** Tells whether the task is plain, or would be without its limit or fairness key. */
	public boolean isPlainButForKey() {
		return !this.callerAssignedId && this.eta == null && this.delay.isZero() && this.uniqueKey == null
				&& this.outboxToken == null && this.expiry == null;
	}

	/** Estimates the work of storing this task, counted in plain tasks. */
	public int weight() {
		if (!isPlainButForKey()) {
			return 4;
		}
		return (this.permitRequest == null) ? 1 : 2;
	}

	public NewTask withOutboxToken(String newToken) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, this.data,
				this.uniqueKey, this.permitRequest, newToken, this.idUseMark, this.expiry);
	}

	public NewTask withData(byte[] message) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, message, this.uniqueKey,
				this.permitRequest, this.outboxToken, this.idUseMark, this.expiry);
	}

	public NewTask withIdUseMark(String mark) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, this.data,
				this.uniqueKey, this.permitRequest, this.outboxToken, mark, this.expiry);
	}

	public NewTask withExpiry(@Nullable Duration newExpiry) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, this.data,
				this.uniqueKey, this.permitRequest, this.outboxToken, this.idUseMark, newExpiry);
	}

}
