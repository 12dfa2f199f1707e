package io.chicory.internal.worker;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.core.task.VirtualThreadTaskExecutor;

import io.chicory.WorkerStats;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Threads;
import io.chicory.internal.telemetry.Events;

/**
 * A worker from one start to the next stop: its id, threads and counts.
 */
final class Shift {

	private static final Log logger = LogFactory.getLog(Shift.class);

	private static final long FAREWELL_MILLIS = 2_000;

	private final String id = ProcessHandle.current().pid() + "-" + TaskIds.next().substring(0, 12);

	private final ScheduledExecutorService timer = Threads.timer("chicory-timeouts");

	private final CompletableFuture<Void> ending = new CompletableFuture<>();

	private final CompletableFuture<Void> ended = new CompletableFuture<>();

	private final List<String> queues;

	private final Executor taskThreads;

	private final Workshop shop;

	private final List<QueueFeed> feeds;

	private final Heartbeat heartbeat;

	private final Events events;

	Shift(Worker.Parts parts, Supplier<RandomGenerator> jitter) {
		WorkerSettings settings = parts.settings();
		WorkerHooks hooks = parts.hooks().get();
		this.events = hooks.telemetry().events();
		Reports reports = new Reports(settings.deadLetters(), this.events);
		this.queues = parts.queues();
		this.taskThreads = settings.virtualThreads() ? new VirtualThreadTaskExecutor("chicory-task-")
				: Threads.pool("chicory-task", settings.concurrency(), new LinkedBlockingQueue<>());
		TaskRunner runner = new TaskRunner(
				new Triage(parts.registry(), settings, reports, parts.workflows().values().maxBytes(), hooks), reports,
				hooks, parts.workflows(), this.timer, this.taskThreads);
		this.shop = new Workshop(settings, new Inbox(), new Slots(settings.concurrency(), this.taskThreads, runner),
				new Prefetch(settings.prefetch(), settings.concurrency()), new Quarantine(settings.lease()),
				new Notices(hooks), new Drain(settings.shutdownTimeout()), jitter);
		this.feeds = this.queues.stream()
			.map((queue) -> new QueueFeed(queue, parts.broker(), parts.registry().limits().of(queue), this.id,
					this.shop))
			.toList();
		this.heartbeat = new Heartbeat(parts.backend(), settings, this::stats);
	}

	void begin(WorkerCompanion companion) {
		this.events.publish(TaskEvent.WorkerStarted.class, () -> new TaskEvent.WorkerStarted(this.id, this.queues));
		this.ending.thenRun(companion.start(this.queues));
		// The one thread that is not a daemon: it keeps a worker-only application alive.
		Thread thread = new Thread(this::work, "chicory-worker");
		thread.setDaemon(false);
		thread.start();
		this.heartbeat.start();
		logger.info("Worker " + this.id + " serves " + this.queues + " with a concurrency of "
				+ this.shop.settings().concurrency());
	}

	private void work() {
		try {
			new Dispatcher(this.shop, this.feeds).run();
			List<CompletableFuture<Void>> farewells = new ArrayList<>(
					this.feeds.stream().map(QueueFeed::close).toList());
			farewells.add(this.heartbeat.stop());
			awaitBriefly(Futures.all(farewells));
			this.events.publish(TaskEvent.WorkerStopped.class, () -> new TaskEvent.WorkerStopped(this.id, this.queues));
			awaitBriefly(this.events.flush());
			logger.info("Worker " + this.id + " has stopped");
		}
		finally {
			releaseThreads();
		}
	}

	void releaseThreads() {
		this.timer.shutdownNow();
		if (this.taskThreads instanceof ExecutorService pool) {
			pool.shutdown();
		}
		this.ended.complete(null);
	}

	private static void awaitBriefly(CompletableFuture<?> farewell) {
		Futures.quietly(farewell.orTimeout(FAREWELL_MILLIS, TimeUnit.MILLISECONDS)).join();
	}

	/** Begins the shutdown. Completes when it is over. */
	CompletableFuture<Void> end() {
		this.ending.complete(null);
		this.shop.inbox().execute(this.shop.drain()::begin);
		return this.ended;
	}

	Workshop shop() {
		return this.shop;
	}

	List<QueueFeed> feeds() {
		return this.feeds;
	}

	boolean isRunning() {
		return !this.ended.isDone();
	}

	WorkerStats stats() {
		long now = System.nanoTime();
		boolean running = isRunning();
		List<Job> jobs = this.shop.slots().running();
		List<String> stalled = this.feeds.stream()
			.filter((feed) -> running && feed.progress().isStalled())
			.map(QueueFeed::queue)
			.toList();
		return new WorkerStats(this.id, this.queues, this.shop.settings().concurrency(), running, jobs.size(),
				(int) jobs.stream().filter((job) -> job.isStuck(now)).count(), this.shop.notices().processed(),
				this.shop.notices().failed(), stalled, running ? this.heartbeat.age() : null);
	}

}
