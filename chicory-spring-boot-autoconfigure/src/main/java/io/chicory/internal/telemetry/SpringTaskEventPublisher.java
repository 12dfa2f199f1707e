package io.chicory.internal.telemetry;

import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;
import org.springframework.context.SmartLifecycle;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.IoThread;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/**
 * Queues task events and delivers them to the application's Spring listeners, in order,
 * on the single {@code chicory-listeners} thread. The queue is bounded: when listeners
 * fall too far behind, further events are dropped and counted.
 */
public final class SpringTaskEventPublisher
		implements TaskEventPublisher, SmartInitializingSingleton, SmartLifecycle, AutoCloseable {

	private static final int MAX_QUEUED_EVENTS = 100_000;

	// Failure events have their own capacity, so that a flood of successes cannot crowd
	// them out. That capacity is smaller because each such event holds an exception.
	private static final int MAX_QUEUED_FAILURE_EVENTS = 10_000;

	private static final int MAX_QUEUED_WARNINGS = 1_000;

	private static final long SHUTDOWN_TIMEOUT_MILLIS = 2_000;

	private final ThrottledLog log = new ThrottledLog(SpringTaskEventPublisher.class);

	private final ThreadPoolExecutor executor = Threads.pool("chicory-listeners", 1, new LinkedBlockingQueue<>());

	private final ThreadPoolExecutor warnings = Threads.pool("chicory-listeners-warning", 1,
			new LinkedBlockingQueue<>(MAX_QUEUED_WARNINGS));

	private final Semaphore capacity = new Semaphore(MAX_QUEUED_EVENTS);

	private final Semaphore failureCapacity = new Semaphore(MAX_QUEUED_FAILURE_EVENTS);

	private final LongAdder dropped = new LongAdder();

	private final CompletableFuture<TaskEventMulticaster> multicaster = new CompletableFuture<>();

	private final ApplicationContext context;

	// A bean may enqueue a task while it is being created, before the listeners are
	// known. Until then every event is created, and waits in the queue.
	private volatile Predicate<Class<?>> listenerCheck = (type) -> true;

	private volatile boolean running;

	public SpringTaskEventPublisher(ApplicationContext context) {
		this.context = context;
		this.executor.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
		this.warnings.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
	}

	@Override
	public void afterSingletonsInstantiated() {
		TaskEventMulticaster found = new TaskEventMulticaster(this.context);
		this.listenerCheck = found::hasListeners;
		this.multicaster.complete(found);
	}

	@Override
	public boolean hasListeners(Class<? extends TaskEvent> type) {
		return this.listenerCheck.test(type);
	}

	@Override
	public void publish(TaskEvent event) {
		Semaphore permits = isFailure(event) ? this.failureCapacity : this.capacity;
		if (!permits.tryAcquire()) {
			this.dropped.increment();
			warnOfDroppedEvent();
			return;
		}
		this.executor.execute(() -> {
			try {
				TaskEventMulticaster listeners = this.multicaster.join();
				if (hasListeners(event.getClass())) {
					listeners.deliver(event);
				}
			}
			catch (CancellationException ex) {
				// The application failed to start, so there are no listeners to call.
			}
			finally {
				permits.release();
			}
		});
	}

	// The Redis I/O thread must not log, since an appender can block. The listeners'
	// thread cannot log for it, as that thread is the one that has fallen behind.
	private void warnOfDroppedEvent() {
		Runnable warning = () -> this.log.warn("Listeners are too far behind, so they miss some events");
		if (Thread.currentThread() instanceof IoThread) {
			this.warnings.execute(warning);
		}
		else {
			warning.run();
		}
	}

	private static boolean isFailure(TaskEvent event) {
		return event instanceof TaskEvent.RetryScheduled || event instanceof TaskEvent.Failed
				|| event instanceof TaskEvent.DeadLettered;
	}

	/** Returns how many events were dropped, for lack of capacity or at shutdown. */
	public long dropped() {
		return this.dropped.sum();
	}

	@Override
	public CompletableFuture<Void> flush() {
		return CompletableFuture.runAsync(() -> {
		}, this.executor);
	}

	/**
	 * Completes when {@link #flush} would, with true if no event has been queued in the
	 * meantime.
	 */
	public CompletableFuture<Boolean> flushAndCheckIdle() {
		return CompletableFuture.supplyAsync(() -> this.executor.getQueue().isEmpty(), this.executor);
	}

	@Override
	public void start() {
		this.running = true;
	}

	/**
	 * Waits briefly for queued events to be delivered, while the beans that listeners use
	 * still work.
	 */
	@Override
	public void stop() {
		this.running = false;
		Futures.ignoreFailure(flush().orTimeout(SHUTDOWN_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS)).join();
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
		this.listenerCheck = (type) -> false;
		this.multicaster.cancel(false);
		this.warnings.shutdown();
		this.dropped.add(this.executor.shutdownNow().size());
	}

}
