package io.chicory.internal.telemetry;

import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;
import org.springframework.context.SmartLifecycle;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/** Hands events to an application's listeners, in order, on a thread of their own. */
public final class SpringEvents implements Events, SmartInitializingSingleton, SmartLifecycle, AutoCloseable {

	private static final int MOST_WAITING = 100_000;

	// Failures have room of their own, so that a flood of successes cannot crowd them
	// out. Each holds an exception.
	private static final int MOST_WAITING_FAILURES = 10_000;

	private static final long FAREWELL_MILLIS = 2_000;

	private final ThrottledLog log = new ThrottledLog(SpringEvents.class);

	private final ThreadPoolExecutor thread = Threads.pool("chicory-listeners", 1, new LinkedBlockingQueue<>());

	private final Semaphore room = new Semaphore(MOST_WAITING);

	private final Semaphore roomForFailures = new Semaphore(MOST_WAITING_FAILURES);

	private final LongAdder dropped = new LongAdder();

	private final CompletableFuture<Audience> audience = new CompletableFuture<>();

	private final ApplicationContext context;

	// Until the listeners are known every kind is wanted, as a bean may enqueue while it
	// is made.
	private volatile @Nullable Set<Class<?>> kinds;

	private volatile boolean running;

	public SpringEvents(ApplicationContext context) {
		this.context = context;
		this.thread.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
	}

	@Override
	public void afterSingletonsInstantiated() {
		Audience found = new Audience(this.context);
		this.kinds = found.kinds();
		this.audience.complete(found);
	}

	@Override
	public boolean wants(Class<? extends TaskEvent> kind) {
		Set<Class<?>> wanted = this.kinds;
		return wanted == null || wanted.contains(kind);
	}

	@Override
	public void publish(TaskEvent event) {
		Semaphore places = isFailure(event) ? this.roomForFailures : this.room;
		if (!places.tryAcquire()) {
			this.dropped.increment();
			this.log.warn("Listeners are too far behind, so they miss some events");
			return;
		}
		this.thread.execute(() -> {
			try {
				Audience listeners = this.audience.join();
				if (wants(event.getClass())) {
					listeners.tell(event);
				}
			}
			catch (CancellationException ex) {
				// The application failed to start.
			}
			finally {
				places.release();
			}
		});
	}

	private static boolean isFailure(TaskEvent event) {
		return event instanceof TaskEvent.RetryScheduled || event instanceof TaskEvent.Failed
				|| event instanceof TaskEvent.DeadLettered;
	}

	/** Counts the events for which there was no room. */
	public long dropped() {
		return this.dropped.sum();
	}

	@Override
	public CompletableFuture<Void> flush() {
		return CompletableFuture.runAsync(() -> {
		}, this.thread);
	}

	/** Completes when {@link #flush} would, and tells whether nothing has come since. */
	public CompletableFuture<Boolean> caughtUp() {
		return CompletableFuture.supplyAsync(() -> this.thread.getQueue().isEmpty(), this.thread);
	}

	@Override
	public void start() {
		this.running = true;
	}

	/** Lets listeners catch up while their beans still work. */
	@Override
	public void stop() {
		this.running = false;
		Futures.quietly(flush().orTimeout(FAREWELL_MILLIS, TimeUnit.MILLISECONDS)).join();
	}

	@Override
	public boolean isRunning() {
		return this.running;
	}

	/** Stops after the worker and the web server, and before connection factories. */
	@Override
	public int getPhase() {
		return 1;
	}

	@Override
	public void close() {
		this.kinds = Set.of();
		this.audience.cancel(false);
		this.dropped.add(this.thread.shutdownNow().size());
	}

}
