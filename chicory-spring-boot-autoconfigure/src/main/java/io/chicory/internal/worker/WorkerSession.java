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
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * A worker from one start to the next stop: its id, threads and counts.
 */
final class WorkerSession {

	private static final Log logger = LogFactory.getLog(WorkerSession.class);

	private static final long SHUTDOWN_STEP_TIMEOUT_MILLIS = 2_000;

	private final String id = ProcessHandle.current().pid() + "-" + TaskIds.next().substring(0, 12);

	private final ScheduledExecutorService timer = Threads.timer("chicory-timeouts");

	private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();

	private final CompletableFuture<Void> stopped = new CompletableFuture<>();

	private final List<String> queues;

	private final Executor taskThreads;

	private final Workshop shop;

	private final List<QueuePoller> pollers;

	private final Heartbeat heartbeat;

	private final TaskEventPublisher events;

	WorkerSession(Worker.Dependencies dependencies, Supplier<RandomGenerator> jitter) {
		WorkerSettings settings = dependencies.settings();
		WorkerHooks hooks = dependencies.hooks().get();
		this.events = hooks.telemetry().events();
		CompletionFactory completions = new CompletionFactory(settings.deadLetters(), this.events);
		this.queues = dependencies.queues();
		this.taskThreads = settings.virtualThreads() ? new VirtualThreadTaskExecutor("chicory-task-")
				: Threads.pool("chicory-task", settings.concurrency(), new LinkedBlockingQueue<>());
		TaskRunner runner = new TaskRunner(
				new DeliveryValidator(dependencies.registry(), settings, completions,
						dependencies.workflowServices().values().maxBytes(), hooks),
				completions, hooks, dependencies.workflowServices(), this.timer, this.taskThreads);
		this.shop = new Workshop(settings, new DispatcherMailbox(),
				new TaskSlots(settings.concurrency(), this.taskThreads, runner),
				new Prefetch(settings.prefetch(), settings.concurrency()), new Quarantine(settings.lease()),
				new CompletionRecorder(hooks), new Drain(settings.shutdownTimeout()), jitter);
		this.pollers = this.queues.stream()
			.map((queue) -> new QueuePoller(queue, dependencies.broker(),
					dependencies.registry().limits().forQueue(queue), this.id, this.shop))
			.toList();
		this.heartbeat = new Heartbeat(dependencies.backend(), settings, this::stats);
	}

	void start(WorkerLifecycleHook lifecycleHook) {
		this.events.publish(TaskEvent.WorkerStarted.class, () -> new TaskEvent.WorkerStarted(this.id, this.queues));
		this.stopRequested.thenRun(lifecycleHook.start(this.queues));
		// The one thread that is not a daemon: it keeps a worker-only application alive.
		Thread thread = new Thread(this::runDispatcher, "chicory-worker");
		thread.setDaemon(false);
		thread.start();
		this.heartbeat.start();
		logger.info("Worker " + this.id + " serves " + this.queues + " with a concurrency of "
				+ this.shop.settings().concurrency());
	}

	private void runDispatcher() {
		try {
			new Dispatcher(this.shop, this.pollers).run();
			List<CompletableFuture<Void>> shutdownSteps = new ArrayList<>(
					this.pollers.stream().map(QueuePoller::close).toList());
			shutdownSteps.add(this.heartbeat.stop());
			awaitWithTimeout(Futures.all(shutdownSteps));
			this.events.publish(TaskEvent.WorkerStopped.class, () -> new TaskEvent.WorkerStopped(this.id, this.queues));
			awaitWithTimeout(this.events.flush());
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
		this.stopped.complete(null);
	}

	private static void awaitWithTimeout(CompletableFuture<?> step) {
		Futures.ignoreFailure(step.orTimeout(SHUTDOWN_STEP_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS)).join();
	}

	/** Begins the shutdown. Completes when it is over. */
	CompletableFuture<Void> beginShutdown() {
		this.stopRequested.complete(null);
		this.shop.inbox().execute(this.shop.drain()::begin);
		return this.stopped;
	}

	Workshop shop() {
		return this.shop;
	}

	List<QueuePoller> pollers() {
		return this.pollers;
	}

	boolean isRunning() {
		return !this.stopped.isDone();
	}

	WorkerStats stats() {
		long now = System.nanoTime();
		boolean running = isRunning();
		List<LeasedTask> tasks = this.shop.slots().running();
		List<String> stalled = this.pollers.stream()
			.filter((poller) -> running && poller.health().isStalled())
			.map(QueuePoller::queue)
			.toList();
		return new WorkerStats(this.id, this.queues, this.shop.settings().concurrency(), running, tasks.size(),
				(int) tasks.stream().filter((task) -> task.isStuck(now)).count(), this.shop.notices().processed(),
				this.shop.notices().failed(), stalled, running ? this.heartbeat.age() : null);
	}

}
