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
 * the next that waits, without a turn of the dispatcher.
 */
final class Slots {

	private static final Log logger = LogFactory.getLog(Slots.class);

	private final int size;

	private final Executor threads;

	private final TaskRunner runner;

	private final Deque<Job> waiting = new ArrayDeque<>();

	private final Set<Job> running = new HashSet<>();

	Slots(int size, Executor threads, TaskRunner runner) {
		this.size = size;
		this.threads = threads;
		this.runner = runner;
	}

	void add(Job job) {
		synchronized (this) {
			if (this.running.size() >= this.size) {
				this.waiting.add(job);
				return;
			}
			this.running.add(job);
		}
		runOnNewThread(job);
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

	private void runOnNewThread(Job first) {
		Job job = first;
		while (job != null) {
			Job begun = job;
			try {
				this.threads.execute(() -> work(begun));
				return;
			}
			catch (RuntimeException | OutOfMemoryError ex) {
				job = end(job, abandon(ex), Long.MAX_VALUE);
			}
		}
	}

	private void work(Job first) {
		Thread thread = Thread.currentThread();
		String name = thread.getName();
		ClassLoader loader = thread.getContextClassLoader();
		Job job = first;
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
			job = end(job, report.join(), System.nanoTime() - start);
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
			Job next = end(job, ended, System.nanoTime() - start);
			if (next != null) {
				runOnNewThread(next);
			}
		});
	}

	/** Frees a job's slot, or passes it to the job that this returns. */
	private @Nullable Job end(Job job, Report report, long nanos) {
		Job next;
		synchronized (this) {
			this.running.remove(job);
			next = this.waiting.poll();
			if (next != null) {
				this.running.add(next);
			}
		}
		job.feed.report(job, report, nanos);
		return next;
	}

	private static Report abandon(Throwable failure) {
		logger.error("A task could not be run or recorded. It is delivered again when its lease runs out",
				Redacted.copyOf(Futures.unwrap(failure)));
		return Report.ABANDONED;
	}

}
