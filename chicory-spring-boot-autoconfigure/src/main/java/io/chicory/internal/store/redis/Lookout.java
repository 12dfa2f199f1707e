package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.chicory.internal.store.Futures;

/** Has all who ask at about the same time share one look at a topology. */
final class Lookout {

	private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private final Supplier<CompletableFuture<Void>> look;

	private final Dialer dialer;

	private CompletableFuture<Void> last = Futures.done();

	private long nextAt = System.nanoTime();

	Lookout(Supplier<CompletableFuture<Void>> look, Dialer dialer) {
		this.look = look;
		this.dialer = dialer;
	}

	synchronized CompletableFuture<Void> request() {
		if (this.last.isDone()) {
			long now = System.nanoTime();
			long wait = Math.max(0, this.nextAt - now);
			this.nextAt = now + wait + PAUSE_NANOS;
			this.last = this.dialer.after(Duration.ofNanos(wait), this.look);
		}
		return this.last;
	}

}
