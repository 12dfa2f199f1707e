package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

/**
 * Combines and awaits the stores' answers.
 */
public final class Futures {

	private Futures() {
	}

	public static CompletableFuture<Void> done() {
		return CompletableFuture.allOf();
	}

	/** Makes a request, and turns whatever that throws into its answer's failure. */
	public static <T> CompletableFuture<T> call(Supplier<CompletableFuture<T>> request) {
		return done().thenCompose((none) -> request.get());
	}

	/** Makes a request after a pause. The answer fails if the executor refuses it. */
	public static <T> CompletableFuture<T> callAfter(Duration delay, Executor executor,
			Supplier<CompletableFuture<T>> request) {
		// Given the executor itself, the timer would swallow its refusal.
		Executor timer = CompletableFuture.delayedExecutor(delay.toNanos(), TimeUnit.NANOSECONDS, Runnable::run);
		return done().thenComposeAsync((due) -> done().thenComposeAsync((none) -> request.get(), executor), timer);
	}

	public static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> futures) {
		return CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new))
			.thenApply((none) -> futures.stream().map(CompletableFuture::join).toList());
	}

	/** Completes when the other does, even if that fails. */
	public static CompletableFuture<Void> ignoreFailure(CompletableFuture<?> future) {
		return CompletableFuture.allOf(future.handle((value, failure) -> true));
	}

	/** Completes one future as another completes, with no wrapper around a failure. */
	public static <T extends @Nullable Object> void forward(CompletionStage<? extends T> from,
			CompletableFuture<T> to) {
		from.whenComplete((value, failure) -> {
			if (failure != null) {
				to.completeExceptionally(unwrap(failure));
			}
			else {
				to.complete(value);
			}
		});
	}

	/**
	 * Asks for one page after another, until one names no next.
	 */
	public static <T> CompletableFuture<Void> forEachPage(T first, Function<T, CompletableFuture<Optional<T>>> page) {
		CompletableFuture<Void> done = new CompletableFuture<>();
		requestPage(first, page, done);
		return done;
	}

	// Not composed, as the futures of all pages would stay in memory and complete in one
	// deep call.
	private static <T> void requestPage(T position, Function<T, CompletableFuture<Optional<T>>> page,
			CompletableFuture<Void> done) {
		call(() -> page.apply(position)).whenComplete((next, failure) -> {
			if (failure != null) {
				done.completeExceptionally(unwrap(failure));
			}
			else {
				next.ifPresentOrElse((more) -> requestPage(more, page, done), () -> forward(done(), done));
			}
		});
	}

	/**
	 * Waits for an answer, which every store gives or fails within its own timeout. An
	 * interrupt does not end the wait, as the caller would not know what had happened.
	 */
	public static <T extends @Nullable Object> T await(CompletableFuture<T> future) {
		try {
			return future.join();
		}
		catch (CompletionException ex) {
			if (ex.getCause() instanceof RuntimeException cause) {
				// It was made on an I/O thread, whose frames would not show the caller.
				cause.fillInStackTrace();
				throw cause;
			}
			throw ex;
		}
	}

	/** Removes the wrapper that a dependent stage puts around a failure. */
	public static Throwable unwrap(Throwable failure) {
		Throwable cause = failure.getCause();
		return (failure instanceof CompletionException && cause != null) ? cause : failure;
	}

}
