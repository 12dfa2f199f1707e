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
final class CachedValue<T> {

	private static final long TTL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

	private final Supplier<T> loader;

	private @Nullable T value;

	private long expiresAt = System.nanoTime();

	CachedValue(Supplier<T> loader) {
		this.loader = loader;
	}

	/** Returns the answer, or nothing if the store gave none. */
	synchronized Optional<T> get() {
		if (System.nanoTime() - this.expiresAt >= 0) {
			try {
				this.value = this.loader.get();
			}
			catch (ChicoryException ex) {
				this.value = null;
			}
			this.expiresAt = System.nanoTime() + TTL_NANOS;
		}
		return Optional.ofNullable(this.value);
	}

}
