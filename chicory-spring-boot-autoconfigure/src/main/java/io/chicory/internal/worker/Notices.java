package io.chicory.internal.worker;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.event.TaskEvent;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/**
 * Counts what a worker has stored, and tells listeners of it on a thread of their own.
 */
final class Notices {

	private static final Log logger = LogFactory.getLog(Notices.class);

	private static final int MOST_WAITING = 10_000;

	private final ThrottledLog overflowLog = new ThrottledLog(Notices.class);

	private final ThrottledLog droppedLog = new ThrottledLog(Notices.class);

	private final WorkerHooks hooks;

	private final ThreadPoolExecutor listeners = Threads.pool("chicory-listeners", 1,
			new LinkedBlockingQueue<>(MOST_WAITING));

	private final AtomicLong processed = new AtomicLong();

	private final AtomicLong failed = new AtomicLong();

	Notices(WorkerHooks hooks) {
		this.hooks = hooks;
		this.listeners.setRejectedExecutionHandler((notice, pool) -> this.overflowLog
			.warn("Listeners are " + MOST_WAITING + " events behind, so they miss some"));
	}

	void stored(Report report) {
		if (report.tally() != Report.Tally.NONE) {
			this.processed.incrementAndGet();
		}
		if (report.tally() == Report.Tally.FAILED) {
			this.failed.incrementAndGet();
		}
		if (report.event() instanceof TaskEvent.RetryScheduled retry) {
			this.hooks.retryListeners().forEach((listener) -> tell(listener, () -> listener.onRetry(retry)));
		}
		else if (report.event() instanceof TaskEvent.DeadLettered dead) {
			this.hooks.deadLetterListeners().forEach((listener) -> tell(listener, () -> listener.onDeadLetter(dead)));
		}
	}

	private void tell(Object listener, Runnable call) {
		this.listeners.execute(() -> {
			try {
				call.run();
			}
			catch (Throwable ex) {
				logger.warn("Listener " + listener.getClass().getName() + " failed", Redacted.copyOf(ex));
			}
		});
	}

	void droppedDeadLetters(String queue, int count) {
		this.droppedLog.warn("Queue '" + queue + "' is at chicory.broker.redis.dlq-max-length, so its " + count
				+ " oldest dead letter(s) were deleted");
		this.hooks.observer().droppedDeadLetters(queue, count);
	}

	long processed() {
		return this.processed.get();
	}

	long failed() {
		return this.failed.get();
	}

	/** Takes no more events. Completes when listeners have had those that came. */
	CompletableFuture<Void> close() {
		CompletableFuture<Void> told = new CompletableFuture<>();
		this.listeners.execute(() -> told.complete(null));
		this.listeners.shutdown();
		return told;
	}

}
