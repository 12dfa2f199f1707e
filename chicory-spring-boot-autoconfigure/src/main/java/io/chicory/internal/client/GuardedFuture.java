package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import org.jspecify.annotations.Nullable;

/**
 * Throws from {@code get} and {@code join} when blocking would never end, for example on
 * a task that this thread's own transaction has yet to send. {@code
 * TaskHandle.toFuture()} returns this future, and its dependent stages are guarded too.
 *
 * @param <T> the type of the result
 */
final class GuardedFuture<T extends @Nullable Object> extends CompletableFuture<T> {

	private final Runnable guard;

	/**
	 * Creates a future.
	 * @param guard throws if the calling thread must not wait
	 */
	GuardedFuture(Runnable guard) {
		this.guard = guard;
	}

	@Override
	public T get() throws InterruptedException, ExecutionException {
		check();
		return super.get();
	}

	@Override
	public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
		check();
		return super.get(timeout, unit);
	}

	@Override
	public T join() {
		check();
		return super.join();
	}

	@Override
	public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
		return new GuardedFuture<>(this.guard);
	}

	private void check() {
		if (!isDone()) {
			this.guard.run();
		}
	}

}
