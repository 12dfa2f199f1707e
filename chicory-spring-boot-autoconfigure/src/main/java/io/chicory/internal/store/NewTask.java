package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * A task on its way into a queue.
 *
 * @param id its id
 * @param callerAssignedId whether the caller chose the id, so that it may have been used
 * before
 * @param priority its priority
 * @param delay how long it waits by the broker's clock; zero for no wait
 * @param eta the time before which it does not start, instead of a delay
 * @param data its message
 * @param uniqueKey the key that it would own
 * @param permitRequest what it asks of a limit
 * @param outboxToken what makes sending it again harmless, from any process and even
 * after it has ended
 */
public record NewTask(String id, boolean callerAssignedId, Priority priority, Duration delay, @Nullable Instant eta,
		byte[] data, @Nullable UniqueKey uniqueKey, @Nullable PermitRequest permitRequest,
		@Nullable String outboxToken) {

	public NewTask(String id, boolean callerAssignedId, Priority priority, Duration delay, @Nullable Instant eta,
			byte[] data, @Nullable UniqueKey uniqueKey, @Nullable PermitRequest permitRequest) {
		this(id, callerAssignedId, priority, delay, eta, data, uniqueKey, permitRequest, null);
	}

	/** Tells whether it is ready now, and needs nothing looked up. */
	public boolean isPlain() {
		return !this.callerAssignedId && this.eta == null && this.delay.isZero() && this.uniqueKey == null
				&& this.permitRequest == null && this.outboxToken == null;
	}

	/** Returns how many plain tasks take as long to store. */
	public int weight() {
		return isPlain() ? 1 : 4;
	}

	public NewTask withOutboxToken(String newToken) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, this.data,
				this.uniqueKey, this.permitRequest, newToken);
	}

	public NewTask withData(byte[] message) {
		return new NewTask(this.id, this.callerAssignedId, this.priority, this.delay, this.eta, message, this.uniqueKey,
				this.permitRequest);
	}

}
