package io.chicory.internal.actuate;

import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;

/**
 * Caches a value read from the store for half a second, so that one metrics scrape of
 * many gauges causes a single read.
 *
 * @param <T> the type of the value
 */
final class CachedValue<T> {

	private static final long TTL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

	private final Supplier<T> loader;

	private @Nullable T value;

	private long expiresAt = System.nanoTime();

	CachedValue(Supplier<T> loader) {
		this.loader = loader;
	}

	/** Returns the value, or empty if the last read failed. A failure is cached too. */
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
