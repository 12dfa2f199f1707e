package io.chicory.internal.worker;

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
import io.chicory.internal.worker.dispatch.CompletionRecorder;
import io.chicory.internal.worker.dispatch.Dispatcher;
import io.chicory.internal.worker.execution.CompletionFactory;
import io.chicory.internal.worker.execution.DeliveryValidator;
import io.chicory.internal.worker.execution.LeasedTask;
import io.chicory.internal.worker.execution.TaskRunner;
import io.chicory.internal.worker.execution.WorkerHooks;

/**
 * Assembles and runs a worker from one start to the next stop. Each session has a new
 * worker id, its own threads, a {@link Dispatcher} and a {@link Heartbeat}.
 */
final class WorkerSession {

	private static final Log logger = LogFactory.getLog(WorkerSession.class);

	private static final long SHUTDOWN_STEP_TIMEOUT_MILLIS = 2_000;

	private final String id = ProcessHandle.current().pid() + "-" + TaskIds.next().substring(0, 12);

	private final ScheduledExecutorService timer = Threads.timer("chicory-timeouts");

	private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();

	private final CompletableFuture<Void> stopped = new CompletableFuture<>();

	private final List<String> queues;

	private final int concurrency;

	private final Executor taskThreads;

	private final CompletionRecorder recorder;

	private final Dispatcher dispatcher;

	private final Heartbeat heartbeat;

	private final TaskEventPublisher events;

	WorkerSession(Worker.Dependencies dependencies, Supplier<RandomGenerator> jitter) {
		WorkerSettings settings = dependencies.settings();
		WorkerHooks hooks = dependencies.hooks().get();
		this.events = hooks.telemetry().events();
		this.queues = dependencies.queues();
		this.concurrency = settings.concurrency();
		this.taskThreads = settings.virtualThreads() ? new VirtualThreadTaskExecutor("chicory-task-")
				: Threads.pool("chicory-task", settings.concurrency(), new LinkedBlockingQueue<>());
		CompletionFactory completions = new CompletionFactory(settings.deadLetters(), this.events);
		DeliveryValidator validator = new DeliveryValidator(dependencies.registry(), completions, hooks,
				dependencies.workflowServices().values().maxBytes(), settings.maxDeliveries(),
				settings.unknownTaskTimeout());
		TaskRunner runner = new TaskRunner(validator, completions, hooks, dependencies.workflowServices(), jitter,
				this.timer, this.taskThreads);
		this.recorder = new CompletionRecorder(this.events, hooks.metrics());
		this.dispatcher = new Dispatcher(settings.toDispatchSettings(this.id), dependencies.broker(), this.queues,
				dependencies.registry().limits()::forQueue, runner, this.taskThreads, this.recorder);
		this.heartbeat = new Heartbeat(dependencies.backend(), settings, this::stats);
	}

	void start(WorkerLifecycleHook lifecycleHook) {
		this.events.publish(TaskEvent.WorkerStarted.class, () -> new TaskEvent.WorkerStarted(this.id, this.queues));
		this.stopRequested.thenRun(lifecycleHook.start(this.queues));
		// This is the only non-daemon thread. It keeps a worker-only application alive.
		Thread thread = new Thread(this::runDispatcher, "chicory-worker");
		thread.setDaemon(false);
		thread.start();
		this.heartbeat.start();
		logger.info("Worker " + this.id + " serves " + this.queues + " with a concurrency of " + this.concurrency);
	}

	private void runDispatcher() {
		try {
			this.dispatcher.run();
			awaitWithTimeout(CompletableFuture.allOf(this.dispatcher.close(), this.heartbeat.stop()));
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

	/** Begins a graceful shutdown, and returns a future that completes at its end. */
	CompletableFuture<Void> beginShutdown() {
		this.stopRequested.complete(null);
		this.dispatcher.beginShutdown();
		return this.stopped;
	}

	Dispatcher dispatcher() {
		return this.dispatcher;
	}

	boolean isRunning() {
		return !this.stopped.isDone();
	}

	WorkerStats stats() {
		long now = System.nanoTime();
		boolean running = isRunning();
		List<LeasedTask> tasks = this.dispatcher.runningTasks();
		int stuck = (int) tasks.stream().filter((task) -> task.isStuck(now)).count();
		List<String> stalled = running ? this.dispatcher.stalledQueues(now) : List.of();
		return new WorkerStats(this.id, this.queues, this.concurrency, running, tasks.size(), stuck,
				this.recorder.processed(), this.recorder.failed(), stalled, running ? this.heartbeat.age() : null);
	}

}
