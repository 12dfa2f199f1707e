package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;

/**
 * Runs the application's callbacks, such as update listeners and the stages of a handle's
 * future, on the {@code chicory-callback} threads. They must stay off a store's I/O
 * thread, where one that blocked would hold up every reply.
 */
final class CallbackExecutor implements Executor {

	private static final int MIN_PARALLELISM = 4;

	// The pool is never shut down, and its threads hold the application's class loader,
	// so idle threads must end soon.
	private static final long KEEP_ALIVE_SECONDS = 2;

	// A fork-join pool adds a thread when a callback joins another future, so callbacks
	// that wait for other tasks cannot exhaust it.
	private final ForkJoinPool pool;

	CallbackExecutor() {
		ClassLoader loader = Thread.currentThread().getContextClassLoader();
		this.pool = new ForkJoinPool(Math.max(MIN_PARALLELISM, Runtime.getRuntime().availableProcessors()), (owner) -> {
			ForkJoinWorkerThread thread = ForkJoinPool.defaultForkJoinWorkerThreadFactory.newThread(owner);
			thread.setName("chicory-callback");
			thread.setContextClassLoader(loader);
			return thread;
		}, null, true, 0, Short.MAX_VALUE, 1, null, KEEP_ALIVE_SECONDS, TimeUnit.SECONDS);
	}

	@Override
	public void execute(Runnable callback) {
		this.pool.execute(callback);
	}

	/**
	 * Returns a future that completes as a store's reply does, but on a callback thread.
	 */
	<T extends @Nullable Object> CompletableFuture<T> handOff(CompletableFuture<T> reply) {
		CompletableFuture<T> handedOff = new CompletableFuture<>();
		reply.whenComplete((value, failure) -> execute(() -> Futures.forward(reply, handedOff)));
		return handedOff;
	}

}
