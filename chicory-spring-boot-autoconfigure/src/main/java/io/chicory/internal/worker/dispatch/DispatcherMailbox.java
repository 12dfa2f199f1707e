package io.chicory.internal.worker.dispatch;

import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.IoThread;

/**
 * Passes messages from other threads to the {@link Dispatcher}: the broker's replies and
 * notifications, and the completions of tasks. The dispatcher runs the messages one at a
 * time and in order, so its state needs no locks of its own.
 * <p>
 * The Redis {@linkplain IoThread I/O thread} may run a {@link RoutineMessage}. Every
 * other message waits for the dispatcher's own thread, and so do the messages behind it.
 */
final class DispatcherMailbox {

	private final Queue<MailboxMessage> messages = new ConcurrentLinkedQueue<>();

	private final LongSupplier nanoClock;

	// Present only while the dispatcher's thread is in await().
	private volatile @Nullable Thread dispatcherThread;

	private volatile boolean woken;

	private volatile Runnable inlineTurn = this::wake;

	DispatcherMailbox(LongSupplier nanoClock) {
		this.nanoClock = nanoClock;
	}

	/** Sets what an I/O thread calls to take the dispatcher's turn itself. */
	void setInlineTurn(Runnable turn) {
		this.inlineTurn = turn;
	}

	/** Has the dispatcher's own thread run a message soon. */
	void execute(MailboxMessage message) {
		this.messages.add(message);
		wake();
	}

	/** Has a message run soon, and at once if the caller is an I/O thread that can. */
	void executeRoutine(RoutineMessage message) {
		post(message);
		if (Thread.currentThread() instanceof IoThread) {
			this.inlineTurn.run();
		}
		else {
			wake();
		}
	}

	/** Leaves a message for the dispatcher's next turn, without waking the dispatcher. */
	void post(RoutineMessage message) {
		this.messages.add(message);
	}

	void wake() {
		this.woken = true;
		LockSupport.unpark(this.dispatcherThread);
	}

	/**
	 * Sends a request to the broker, and handles its reply or failure on the dispatcher's
	 * own thread. Each handler is also given the time at which it runs.
	 */
	<T> void request(Supplier<CompletableFuture<T>> request, ObjLongConsumer<T> onReply,
			ObjLongConsumer<Throwable> onFailure) {
		request(request, (value) -> false, onReply, onFailure);
	}

	/**
	 * Sends a request to the broker, whose reply the I/O thread may handle itself.
	 * @param isRoutine tells whether handling a reply would be a {@link RoutineMessage}
	 */
	<T> void request(Supplier<CompletableFuture<T>> request, Predicate<T> isRoutine, ObjLongConsumer<T> onReply,
			ObjLongConsumer<Throwable> onFailure) {
		CompletableFuture<T> reply;
		try {
			reply = request.get();
		}
		catch (Throwable ex) {
			reply = CompletableFuture.failedFuture(ex);
		}
		reply.whenComplete((value, failure) -> {
			if (failure != null) {
				execute((now) -> onFailure.accept(Futures.unwrap(failure), now));
			}
			else if (isRoutine.test(value)) {
				executeRoutine((now) -> onReply.accept(value, now));
			}
			else {
				execute((now) -> onReply.accept(value, now));
			}
		});
	}

	/**
	 * Runs messages up to the first that is not routine, and tells whether the mailbox is
	 * then empty.
	 */
	boolean runRoutine() {
		while (this.messages.peek() instanceof RoutineMessage) {
			run(this.messages.remove());
		}
		return this.messages.isEmpty();
	}

	void runAll() {
		for (MailboxMessage message = this.messages.poll(); message != null; message = this.messages.poll()) {
			run(message);
		}
	}

	// The clock is read for each message. A message can arrive while earlier ones run,
	// and a time from before its arrival would shorten the timers that it sets.
	private void run(MailboxMessage message) {
		message.run(this.nanoClock.getAsLong());
	}

	/** Sleeps until {@link #wake} is called, or the timeout passes. */
	void await(long timeoutNanos) {
		this.dispatcherThread = Thread.currentThread();
		// A pending interrupt would end every sleep at once.
		Thread.interrupted();
		if (!this.woken && this.messages.isEmpty()) {
			LockSupport.parkNanos(this, timeoutNanos);
		}
		this.woken = false;
		this.dispatcherThread = null;
	}

	/** Does a piece of work in one of the dispatcher's turns. */
	@FunctionalInterface
	interface MailboxMessage {

		void run(long now);

	}

	/**
	 * Marks a message that the I/O thread may run. Such a message must never block, log,
	 * interrupt a task or call the application's code.
	 */
	@FunctionalInterface
	interface RoutineMessage extends MailboxMessage {

	}

}
