package io.chicory.internal.worker;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Predicate;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Redacted;
import io.chicory.internal.telemetry.Tracing;

/**
 * Runs jobs, no more than so many at once. A thread that finishes one goes straight on to
 * the next that waits. Threads are woken one by one, each by the last as it takes its
 * job: waking a thread costs more than a short task does, so a batch of those should be
 * left to the few that are already awake.
 */
final class Slots {

	private static final Log logger = LogFactory.getLog(Slots.class);

	private final int size;

	private final Executor threads;

	private final TaskRunner runner;

	private final Deque<Job> waiting = new ArrayDeque<>();

	private final Set<Job> running = new HashSet<>();

	// Whether a thread has been asked for, and has yet to look for a job.
	private boolean waking;

	Slots(int size, Executor threads, TaskRunner runner) {
		this.size = size;
		this.threads = threads;
		this.runner = runner;
	}

	void addAll(List<Job> jobs) {
		synchronized (this) {
			this.waiting.addAll(jobs);
		}
		wakeIfNeeded();
	}

	/** Takes back jobs that have not begun. */
	synchronized List<Job> removeWaiting(Predicate<Job> which) {
		if (this.waiting.isEmpty()) {
			return List.of();
		}
		List<Job> removed = new ArrayList<>();
		this.waiting.removeIf((job) -> which.test(job) && removed.add(job));
		return removed;
	}

	synchronized List<Job> running() {
		return List.copyOf(this.running);
	}

	private void wakeIfNeeded() {
		while (needsThread()) {
			try {
				this.threads.execute(this::work);
				return;
			}
			catch (RuntimeException | OutOfMemoryError ex) {
				Job job = takeFirst();
				if (job != null) {
					leave(job, abandon(ex), Long.MAX_VALUE);
				}
			}
		}
	}

	private synchronized boolean needsThread() {
		boolean needed = !this.waking && !this.waiting.isEmpty() && this.running.size() < this.size;
		this.waking |= needed;
		return needed;
	}

	private synchronized @Nullable Job takeFirst() {
		this.waking = false;
		return take();
	}

	private synchronized @Nullable Job take() {
		Job job = (this.running.size() < this.size) ? this.waiting.poll() : null;
		if (job != null) {
			this.running.add(job);
		}
		return job;
	}

	private void work() {
		Thread thread = Thread.currentThread();
		String name = thread.getName();
		ClassLoader loader = thread.getContextClassLoader();
		Job job = takeFirst();
		wakeIfNeeded();
		while (job != null) {
			long start = System.nanoTime();
			CompletableFuture<Report> report = run(job).exceptionally(Slots::abandon);
			// Whatever the task did to its thread ends with it.
			Thread.interrupted();
			Tracing.clearMdc();
			thread.setContextClassLoader(loader);
			if (!name.equals(thread.getName())) {
				thread.setName(name);
			}
			if (!report.isDone()) {
				endLater(job, report, start);
				return;
			}
			job = passOn(job, report.join(), System.nanoTime() - start);
		}
	}

	private CompletableFuture<Report> run(Job job) {
		try {
			return this.runner.run(job);
		}
		catch (Throwable ex) {
			job.onStop(null);
			return CompletableFuture.failedFuture(ex);
		}
	}

	private void endLater(Job job, CompletableFuture<Report> report, long start) {
		report.thenAccept((ended) -> {
			leave(job, ended, System.nanoTime() - start);
			wakeIfNeeded();
		});
	}

	private void leave(Job job, Report report, long nanos) {
		synchronized (this) {
			this.running.remove(job);
		}
		job.feed.report(job, report, nanos, true);
	}

	/** Frees a job's slot, or passes it to the job that this returns. */
	private @Nullable Job passOn(Job job, Report report, long nanos) {
		Job next;
		synchronized (this) {
			this.running.remove(job);
			next = take();
		}
		job.feed.report(job, report, nanos, next == null);
		return next;
	}

	private static Report abandon(Throwable failure) {
		logger.error("A task could not be run or recorded. It is delivered again when its lease runs out",
				Redacted.copyOf(Futures.unwrap(failure)));
		return Report.ABANDONED;
	}

}
