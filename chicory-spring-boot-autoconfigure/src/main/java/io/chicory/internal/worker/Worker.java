package io.chicory.internal.worker;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.LivenessState;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextAware;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

import io.chicory.ChicoryWorker;
import io.chicory.WorkerStats;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.worker.execution.WorkerHooks;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * Starts and stops the processing of tasks with the Spring application context. This is
 * the {@link ChicoryWorker} bean, and each start creates a new {@link WorkerSession}.
 */
public final class Worker implements ChicoryWorker, ApplicationContextAware, ApplicationListener<ContextClosedEvent> {

	// The worker starts after the web server. It stops after the web server has finished
	// its requests, which may enqueue tasks, but before the web server closes, so that
	// health probes are still answered.
	private static final int PHASE = SmartLifecycle.DEFAULT_PHASE - 1536;

	private final Dependencies dependencies;

	private volatile @Nullable WorkerSession session;

	private volatile @Nullable ApplicationContext context;

	public Worker(Dependencies dependencies) {
		this.dependencies = dependencies;
	}

	@Override
	public synchronized void start() {
		if (!isRunning() && !this.dependencies.registry().tasks().isEmpty()) {
			this.dependencies.checkQueueCaps();
			startSession();
		}
	}

	private void startSession() {
		WorkerSession next = new WorkerSession(this.dependencies, ThreadLocalRandom::current);
		next.start(this.dependencies.lifecycleHook(), new WatchdogListener());
		this.session = next;
	}

	// The new session starts first, so that a thread always keeps the JVM alive.
	private synchronized void replaceSession() {
		WorkerSession old = this.session;
		if (old != null && !old.isStopping()) {
			startSession();
			old.beginShutdown();
		}
	}

	/** Returns why the worker is broken, or {@code null} if it is not. */
	public @Nullable String failure() {
		WorkerSession current = this.session;
		return (current != null) ? current.failure() : null;
	}

	@Override
	public void setApplicationContext(ApplicationContext context) {
		this.context = context;
	}

	/** Stops fetching at once, so that tasks and web requests drain at the same time. */
	@Override
	public void onApplicationEvent(ContextClosedEvent event) {
		if (event.getApplicationContext().equals(this.context)) {
			beginShutdown();
		}
	}

	/** Returns the session that is shutting down, if one was running. */
	private synchronized @Nullable WorkerSession beginShutdown() {
		WorkerSession current = this.session;
		if (current == null || !current.isRunning()) {
			return null;
		}
		current.beginShutdown();
		return current;
	}

	// This blocks instead of using Spring's asynchronous stop(Runnable). Spring's own
	// timeout for that could close the data source under a task that may still run.
	@Override
	public void stop() {
		WorkerSession stopping = beginShutdown();
		if (stopping != null) {
			stopping.awaitStopped();
		}
	}

	@Override
	public boolean isRunning() {
		WorkerSession current = this.session;
		return current != null && current.isRunning();
	}

	@Override
	public int getPhase() {
		return PHASE;
	}

	@Override
	public WorkerStats stats() {
		WorkerSession current = this.session;
		return (current != null) ? current.stats() : this.dependencies.statsBeforeStart();
	}

	/** Passes what the watchdog finds on to Spring's availability state. */
	private final class WatchdogListener implements Watchdog.Listener {

		@Override
		public void onLivenessChanged(boolean alive) {
			ApplicationContext current = Worker.this.context;
			if (current != null) {
				AvailabilityChangeEvent.publish(current, Worker.this,
						alive ? LivenessState.CORRECT : LivenessState.BROKEN);
			}
		}

		@Override
		public void onWorkerIdInUse() {
			replaceSession();
		}

	}

	/**
	 * Holds everything that is needed to start a {@link Worker} or a
	 * {@link ManualWorker}.
	 *
	 * @param settings the worker's settings
	 * @param broker the broker to fetch tasks from
	 * @param backend the result backend, which also stores heartbeats
	 * @param registry the tasks that the worker can run
	 * @param hooks looks up the interceptors and meters at each start, because those
	 * beans may depend on the worker
	 * @param lifecycleHook the background work that runs while the worker does
	 * @param workflowServices the stores and codecs that workflows use
	 */
	public record Dependencies(WorkerSettings settings, Broker broker, ResultBackend backend, TaskRegistry registry,
			Supplier<WorkerHooks> hooks, WorkerLifecycleHook lifecycleHook, WorkflowServices workflowServices) {

		List<String> queues() {
			return this.settings.queues().isEmpty() ? this.registry.queues() : this.settings.queues();
		}

		// A queue that a task names passes even if this worker does not serve it, so that
		// workers of different queues can share one configuration.
		void checkQueueCaps() {
			for (String queue : this.settings.queueCaps().keySet()) {
				if (!this.settings.queues().contains(queue) && !this.registry.queues().contains(queue)) {
					throw new InvalidConfigurationException(
							"Property chicory.worker.queues[" + queue
									+ "] caps a queue that this worker does not serve and that no task names.",
							"Correct the name, or list the queue in chicory.worker.queue. A cap does not select a queue.");
				}
			}
		}

		WorkerStats statsBeforeStart() {
			return new WorkerStats("", queues(), this.settings.concurrency(), false, 0, 0, 0, 0, List.of(), null);
		}

	}

}
