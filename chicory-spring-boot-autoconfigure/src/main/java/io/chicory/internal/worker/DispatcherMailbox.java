package io.chicory.internal.worker;

import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.IoThread;

/**
 * The way to the dispatcher. Everything that happens elsewhere is posted here and run in
 * its turns, one at a time, so its state needs no locks of its own.
 * <p>
 * A routine message logs nothing, interrupts nothing and calls no code of the
 * application, so an {@link IoThread} may run it. Any other waits for the dispatcher's
 * own thread.
 */
final class DispatcherMailbox implements Executor {

	private final Queue<Runnable> messages = new ConcurrentLinkedQueue<>();

	private volatile @Nullable Thread dispatcherThread;

	private volatile boolean woken;

	private volatile Runnable inlineTurn = this::wake;

	/** Says how an I/O thread takes the dispatcher's turn. */
	void setInlineTurn(Runnable turn) {
		this.inlineTurn = turn;
	}

	@Override
	public void execute(Runnable message) {
		this.messages.add(message);
		wake();
	}

	void executeRoutine(RoutineMessage message) {
		post(message);
		if (Thread.currentThread() instanceof IoThread) {
			this.inlineTurn.run();
		}
		else {
			wake();
		}
	}

	/** Leaves a message for when the dispatcher is next awake. */
	void post(RoutineMessage message) {
		this.messages.add(message);
	}

	void wake() {
		this.woken = true;
		LockSupport.unpark(this.dispatcherThread);
	}

	/** Makes a request of a store, and handles its answer in the dispatcher's turn. */
	<T> void request(Supplier<CompletableFuture<T>> request, Consumer<T> onReply, Consumer<Throwable> onFailure) {
		request(request, (value) -> false, onReply, onFailure);
	}

	<T> void request(Supplier<CompletableFuture<T>> request, Predicate<T> isRoutine, Consumer<T> onReply,
			Consumer<Throwable> onFailure) {
		CompletableFuture<T> reply;
		try {
			reply = request.get();
		}
		catch (Throwable ex) {
			reply = CompletableFuture.failedFuture(ex);
		}
		reply.whenComplete((value, failure) -> {
			if (failure != null) {
				execute(() -> onFailure.accept(Futures.unwrap(failure)));
			}
			else if (isRoutine.test(value)) {
				executeRoutine(() -> onReply.accept(value));
			}
			else {
				execute(() -> onReply.accept(value));
			}
		});
	}

	/**
	 * Runs messages up to the first that is not routine, and tells whether that was all.
	 */
	boolean runRoutine() {
		while (this.messages.peek() instanceof RoutineMessage) {
			this.messages.remove().run();
		}
		return this.messages.isEmpty();
	}

	void runAll() {
		for (Runnable message = this.messages.poll(); message != null; message = this.messages.poll()) {
			message.run();
		}
	}

	/** Sleeps until it is woken, or for so long. */
	void await(long nanos) {
		this.dispatcherThread = Thread.currentThread();
		// A pending interrupt would end every sleep at once.
		Thread.interrupted();
		if (!this.woken && this.messages.isEmpty()) {
			LockSupport.parkNanos(this, nanos);
		}
		this.woken = false;
		this.dispatcherThread = null;
	}

	interface RoutineMessage extends Runnable {

	}

}
