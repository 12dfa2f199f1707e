package io.chicory.internal.worker;

import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;

/**
 * The way onto the dispatcher's thread. Everything that happens elsewhere is posted here,
 * so the dispatcher's state needs no locks.
 */
final class Inbox implements Executor {

	private final Queue<Runnable> messages = new ConcurrentLinkedQueue<>();

	private volatile @Nullable Thread sleeper;

	@Override
	public void execute(Runnable message) {
		this.messages.add(message);
		LockSupport.unpark(this.sleeper);
	}

	/** Makes a request of a store, and handles its answer on the dispatcher's thread. */
	<T> void ask(Supplier<CompletableFuture<T>> request, Consumer<T> onAnswer, Consumer<Throwable> onFailure) {
		CompletableFuture<T> answer;
		try {
			answer = request.get();
		}
		catch (Throwable ex) {
			answer = CompletableFuture.failedFuture(ex);
		}
		answer.whenComplete((value, failure) -> execute(
				(failure != null) ? () -> onFailure.accept(Futures.unwrap(failure)) : () -> onAnswer.accept(value)));
	}

	void runAll() {
		for (Runnable message = this.messages.poll(); message != null; message = this.messages.poll()) {
			message.run();
		}
	}

	/** Sleeps until there is a message, or for so long. */
	void await(long nanos) {
		this.sleeper = Thread.currentThread();
		// A pending interrupt would end every sleep at once.
		Thread.interrupted();
		if (this.messages.isEmpty()) {
			LockSupport.parkNanos(this, nanos);
		}
		this.sleeper = null;
	}

}
