package io.chicory.internal.support;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Creates the thread factories, pools and timers for Chicory's background work. The
 * threads are daemons that start on demand and end when idle, so they neither keep a JVM
 * alive nor cost an idle application anything.
 */
public final class Threads {

	private static final long IDLE_SECONDS = 60;

	private Threads() {
	}

	/** Returns a factory whose threads have this thread's context class loader. */
	public static ThreadFactory daemonFactory(String name) {
		ClassLoader loader = Thread.currentThread().getContextClassLoader();
		AtomicInteger count = new AtomicInteger();
		return (work) -> {
			Thread thread = new Thread(null, work, name + "-" + count.incrementAndGet(), 0, false);
			thread.setDaemon(true);
			thread.setContextClassLoader(loader);
			return thread;
		};
	}

	public static ThreadPoolExecutor pool(String name, int threads, BlockingQueue<Runnable> queue) {
		ThreadPoolExecutor pool = new ThreadPoolExecutor(threads, threads, IDLE_SECONDS, TimeUnit.SECONDS, queue,
				daemonFactory(name));
		pool.allowCoreThreadTimeOut(true);
		return pool;
	}

	/**
	 * Returns a single-threaded scheduler that silently drops new work once it is shut
	 * down.
	 */
	public static ScheduledExecutorService timer(String name) {
		ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, daemonFactory(name),
				new ThreadPoolExecutor.DiscardPolicy());
		timer.setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS);
		timer.allowCoreThreadTimeOut(true);
		timer.setRemoveOnCancelPolicy(true);
		return timer;
	}

}
