package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * A task on its way into a queue.
 *
 * @param id its id
 * @param chosenId whether the caller chose the id, so that it may have been used before
 * @param priority its priority
 * @param delay how long it waits by the broker's clock; zero for no wait
 * @param eta the time before which it does not start, instead of a delay
 * @param data its message
 * @param unique the key that it would own
 * @param ticket what it asks of a limit
 * @param token what makes sending it again harmless, from any process and even after it
 * has ended
 */
public record NewTask(String id, boolean chosenId, Priority priority, Duration delay, @Nullable Instant eta,
		byte[] data, @Nullable UniqueKey unique, @Nullable Ticket ticket, @Nullable String token) {

	public NewTask(String id, boolean chosenId, Priority priority, Duration delay, @Nullable Instant eta, byte[] data,
			@Nullable UniqueKey unique, @Nullable Ticket ticket) {
		this(id, chosenId, priority, delay, eta, data, unique, ticket, null);
	}

	/** Tells whether it is ready now, and needs nothing looked up. */
	public boolean isPlain() {
		return !this.chosenId && this.eta == null && this.delay.isZero() && this.unique == null && this.ticket == null
				&& this.token == null;
	}

	/** Returns how many plain tasks take as long to store. */
	public int weight() {
		return isPlain() ? 1 : 4;
	}

	public NewTask withToken(String newToken) {
		return new NewTask(this.id, this.chosenId, this.priority, this.delay, this.eta, this.data, this.unique,
				this.ticket, newToken);
	}

	public NewTask withData(byte[] message) {
		return new NewTask(this.id, this.chosenId, this.priority, this.delay, this.eta, message, this.unique,
				this.ticket);
	}

}
