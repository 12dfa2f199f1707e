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
final class TaskSlots {

	private static final Log logger = LogFactory.getLog(TaskSlots.class);

	private final int size;

	private final Executor threads;

	private final TaskRunner runner;

	private final Deque<LeasedTask> waiting = new ArrayDeque<>();

	private final Set<LeasedTask> running = new HashSet<>();

	// Whether a thread has been asked for, and has yet to look for a job.
	private boolean threadRequested;

	TaskSlots(int size, Executor threads, TaskRunner runner) {
		this.size = size;
		this.threads = threads;
		this.runner = runner;
	}

	void addAll(List<LeasedTask> tasks) {
		synchronized (this) {
			this.waiting.addAll(tasks);
		}
		requestThreadIfNeeded();
	}

	/** Takes back jobs that have not begun. */
	synchronized List<LeasedTask> removeWaiting(Predicate<LeasedTask> filter) {
		if (this.waiting.isEmpty()) {
			return List.of();
		}
		List<LeasedTask> removed = new ArrayList<>();
		this.waiting.removeIf((task) -> filter.test(task) && removed.add(task));
		return removed;
	}

	synchronized List<LeasedTask> running() {
		return List.copyOf(this.running);
	}

	private void requestThreadIfNeeded() {
		while (needsThread()) {
			try {
				this.threads.execute(this::runWaitingTasks);
				return;
			}
			catch (RuntimeException | OutOfMemoryError ex) {
				LeasedTask task = takeFirst();
				if (task != null) {
					finish(task, abandon(ex), Long.MAX_VALUE);
				}
			}
		}
	}

	private synchronized boolean needsThread() {
		boolean needed = !this.threadRequested && !this.waiting.isEmpty() && this.running.size() < this.size;
		this.threadRequested |= needed;
		return needed;
	}

	private synchronized @Nullable LeasedTask takeFirst() {
		this.threadRequested = false;
		return take();
	}

	private synchronized @Nullable LeasedTask take() {
		LeasedTask task = (this.running.size() < this.size) ? this.waiting.poll() : null;
		if (task != null) {
			this.running.add(task);
		}
		return task;
	}

	private void runWaitingTasks() {
		Thread thread = Thread.currentThread();
		String name = thread.getName();
		ClassLoader loader = thread.getContextClassLoader();
		LeasedTask task = takeFirst();
		requestThreadIfNeeded();
		while (task != null) {
			long start = System.nanoTime();
			CompletableFuture<Completion> completion = run(task).exceptionally(TaskSlots::abandon);
			// Whatever the task did to its thread ends with it.
			Thread.interrupted();
			Tracing.clearMdc();
			thread.setContextClassLoader(loader);
			if (!name.equals(thread.getName())) {
				thread.setName(name);
			}
			if (!completion.isDone()) {
				finishWhenComplete(task, completion, start);
				return;
			}
			task = finishAndTakeNext(task, completion.join(), System.nanoTime() - start);
		}
	}

	private CompletableFuture<Completion> run(LeasedTask task) {
		try {
			return this.runner.run(task);
		}
		catch (Throwable ex) {
			task.onStop(null);
			return CompletableFuture.failedFuture(ex);
		}
	}

	private void finishWhenComplete(LeasedTask task, CompletableFuture<Completion> completion, long start) {
		completion.thenAccept((ended) -> {
			finish(task, ended, System.nanoTime() - start);
			requestThreadIfNeeded();
		});
	}

	private void finish(LeasedTask task, Completion completion, long nanos) {
		synchronized (this) {
			this.running.remove(task);
		}
		task.feed.complete(task, completion, nanos, true);
	}

	/** Frees a job's slot, or passes it to the job that this returns. */
	private @Nullable LeasedTask finishAndTakeNext(LeasedTask task, Completion completion, long nanos) {
		LeasedTask next;
		synchronized (this) {
			this.running.remove(task);
			next = take();
		}
		task.feed.complete(task, completion, nanos, next == null);
		return next;
	}

	private static Completion abandon(Throwable failure) {
		logger.error("A task could not be run or recorded. It is delivered again when its lease runs out",
				Redacted.copyOf(Futures.unwrap(failure)));
		return Completion.ABANDONED;
	}

}
