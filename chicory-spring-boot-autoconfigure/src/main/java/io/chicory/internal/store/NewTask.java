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
 */
public record NewTask(String id, boolean chosenId, Priority priority, Duration delay, @Nullable Instant eta,
		byte[] data, @Nullable UniqueKey unique, @Nullable Ticket ticket) {

	public NewTask withData(byte[] message) {
		return new NewTask(this.id, this.chosenId, this.priority, this.delay, this.eta, message, this.unique,
				this.ticket);
	}

}
