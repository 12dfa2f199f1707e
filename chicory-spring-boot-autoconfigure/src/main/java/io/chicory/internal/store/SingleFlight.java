package io.chicory.internal.store;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Coalesces requests for a piece of asynchronous work, so that at most one run of the
 * work is in flight however many callers ask for it.
 */
public final class SingleFlight {

	private final Supplier<CompletableFuture<Void>> work;

	private CompletableFuture<Void> latestRun = Futures.done();

	private boolean latestRunHasStarted = true;

	public SingleFlight(Supplier<CompletableFuture<Void>> work) {
		this.work = work;
	}

	/** Returns the run that is in flight, or starts a run if there is none. */
	public synchronized CompletableFuture<Void> joinOrStart() {
		return this.latestRun.isDone() ? startAfterCurrent() : this.latestRun;
	}

	/**
	 * Returns a run that starts after this call, and so sees all that the caller has
	 * done. All who call while a run is in flight share the one run that follows it.
	 */
	public synchronized CompletableFuture<Void> startAfterCurrent() {
		if (!this.latestRunHasStarted) {
			return this.latestRun;
		}
		CompletableFuture<Void> previous = this.latestRun;
		CompletableFuture<Void> next = new CompletableFuture<>();
		// The fields are set first, since the work may start at once and may itself ask
		// for another run.
		this.latestRun = next;
		this.latestRunHasStarted = false;
		Futures.forward(Futures.ignoreFailure(previous).thenCompose((done) -> start()), next);
		return next;
	}

	private CompletableFuture<Void> start() {
		synchronized (this) {
			this.latestRunHasStarted = true;
		}
		return this.work.get();
	}

}
