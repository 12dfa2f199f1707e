package io.chicory.internal.worker;

import java.time.Duration;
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
import org.jspecify.annotations.Nullable;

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
import io.chicory.internal.worker.execution.ExpirySweeper;
import io.chicory.internal.worker.execution.LeasedTask;
import io.chicory.internal.worker.execution.TaskExpirer;
import io.chicory.internal.worker.execution.TaskRunner;
import io.chicory.internal.worker.execution.WorkerHooks;

/**
 * Assembles and runs a worker from one start to the next stop. Each session has a new
 * worker id, its own threads, a {@link Dispatcher} and a {@link Heartbeat}.
 */
final class WorkerSession {

	static final String THREAD_NAME = "chicory-worker";

	private static final Log logger = LogFactory.getLog(WorkerSession.class);

	private static final long SHUTDOWN_STEP_TIMEOUT_MILLIS = 2_000;

	// This covers the stages of a shutdown that follow chicory.worker.shutdown-timeout.
	private static final Duration STOP_MARGIN = Duration.ofSeconds(20);

	private final String id = ProcessHandle.current().pid() + "-" + TaskIds.next().substring(0, 12);

	private final ScheduledExecutorService timer = Threads.timer("chicory-timeouts");

	private final CompletableFuture<Void> stopRequested = new CompletableFuture<>();

	private final CompletableFuture<Void> stopped = new CompletableFuture<>();

	private final List<String> queues;

	private final int concurrency;

	private final Executor taskThreads;

	private final CompletionFactory completions;

	private final CompletionRecorder recorder;

	private final TaskExpirer expirer;

	private final ExpirySweeper sweeper;

	private final Dispatcher dispatcher;

	private final Heartbeat heartbeat;

	private final TaskEventPublisher events;

	private final Duration lease;

	private final Duration stopTimeout;

	private volatile @Nullable Watchdog watchdog;

	WorkerSession(Worker.Dependencies dependencies, Supplier<RandomGenerator> jitter) {
		WorkerSettings settings = dependencies.settings();
		WorkerHooks hooks = dependencies.hooks().get();
		this.events = hooks.telemetry().events();
		this.queues = dependencies.queues();
		this.lease = settings.lease();
		this.stopTimeout = settings.shutdownTimeout().plus(STOP_MARGIN);
		this.concurrency = settings.concurrency();
		this.taskThreads = settings.virtualThreads() ? new VirtualThreadTaskExecutor("chicory-task-")
				: Threads.pool("chicory-task", settings.concurrency(), new LinkedBlockingQueue<>());
		this.completions = new CompletionFactory(settings.deadLetters(), this.events);
		DeliveryValidator validator = new DeliveryValidator(dependencies.registry(), this.completions, hooks,
				dependencies.workflowServices().values().maxBytes(), settings.maxDeliveries(),
				settings.unknownTaskTimeout());
		this.expirer = new TaskExpirer(dependencies.broker(), dependencies.registry(), hooks);
		this.sweeper = new ExpirySweeper(this.expirer);
		TaskRunner runner = new TaskRunner(validator, this.expirer, this.completions, hooks,
				dependencies.workflowServices(), jitter, this.timer, this.taskThreads);
		this.recorder = new CompletionRecorder(this.events, hooks.metrics());
		this.dispatcher = new Dispatcher(settings.toDispatchSettings(this.id), dependencies.broker(), this.queues,
				dependencies.registry().limits()::forQueue, runner, this.taskThreads, this.recorder,
				this.sweeper::request);
		this.heartbeat = new Heartbeat(dependencies.backend(), settings, this::stats);
	}

	void start(WorkerLifecycleHook lifecycleHook, Watchdog.Listener listener) {
		this.events.publish(TaskEvent.WorkerStarted.class, () -> new TaskEvent.WorkerStarted(this.id, this.queues));
		this.stopRequested.thenRun(lifecycleHook.start(this.queues));
		// This is the only non-daemon thread. It keeps a worker-only application alive.
		Thread thread = new Thread(this::runDispatcher, THREAD_NAME);
		thread.setDaemon(false);
		thread.start();
		this.heartbeat.start();
		Watchdog started = new Watchdog(this.dispatcher.health(), this.lease, listener,
				new WorkerOnlyExit(this.stopTimeout));
		this.watchdog = started;
		this.stopRequested.thenRun(started::stop);
		started.start();
		logger.info("Worker " + this.id + " serves " + this.queues + " with a concurrency of " + this.concurrency);
	}

	private void runDispatcher() {
		try {
			this.dispatcher.run();
			this.completions.flushLog();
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
		this.sweeper.stop();
		if (this.taskThreads instanceof ExecutorService pool) {
			pool.shutdown();
		}
		this.stopped.complete(null);
	}

	private static void awaitWithTimeout(CompletableFuture<?> step) {
		Futures.ignoreFailure(step.orTimeout(SHUTDOWN_STEP_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS)).join();
	}

	void beginShutdown() {
		this.stopRequested.complete(null);
		this.dispatcher.beginShutdown();
	}

	/** Waits for the shutdown to end. A broken dispatcher may never end it. */
	void awaitStopped() {
		Futures.ignoreFailure(this.stopped.copy().orTimeout(this.stopTimeout.toNanos(), TimeUnit.NANOSECONDS)).join();
	}

	/** Returns why the worker is broken, or {@code null} if it is not. */
	@Nullable String failure() {
		Watchdog current = this.watchdog;
		return (current != null) ? current.failure() : null;
	}

	Dispatcher dispatcher() {
		return this.dispatcher;
	}

	TaskExpirer expirer() {
		return this.expirer;
	}

	boolean isStopping() {
		return this.stopRequested.isDone();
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
