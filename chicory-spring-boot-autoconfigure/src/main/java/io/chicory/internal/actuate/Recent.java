package io.chicory.internal.actuate;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;

/**
 * A store's answer, kept for a moment so that one scrape of many gauges asks once.
 *
 * @param <T> the type of the answer
 */
final class Recent<T> {

	private static final long FRESH_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

	private final Supplier<T> question;

	private @Nullable T answer;

	private long staleAt = System.nanoTime();

	Recent(Supplier<T> question) {
		this.question = question;
	}

	/** Returns the answer, or nothing if the store gave none. */
	synchronized Optional<T> get() {
		if (System.nanoTime() - this.staleAt >= 0) {
			try {
				this.answer = this.question.get();
			}
			catch (ChicoryException ex) {
				this.answer = null;
			}
			this.staleAt = System.nanoTime() + FRESH_NANOS;
		}
		return Optional.ofNullable(this.answer);
	}

}
