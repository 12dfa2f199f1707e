package io.chicory.internal.worker;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextAware;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

import io.chicory.ChicoryWorker;
import io.chicory.WorkerStats;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * The {@link ChicoryWorker}.
 */
public final class Worker implements ChicoryWorker, ApplicationContextAware, ApplicationListener<ContextClosedEvent> {

	// It starts after the web server. It stops after that has finished its requests,
	// which may enqueue, but before it closes, so that probes are answered.
	private static final int PHASE = SmartLifecycle.DEFAULT_PHASE - 1536;

	private final Dependencies dependencies;

	private volatile @Nullable WorkerSession session;

	private @Nullable ApplicationContext context;

	public Worker(Dependencies dependencies) {
		this.dependencies = dependencies;
	}

	@Override
	public synchronized void start() {
		if (!isRunning() && !this.dependencies.registry().tasks().isEmpty()) {
			WorkerSession next = new WorkerSession(this.dependencies, ThreadLocalRandom::current);
			next.start(this.dependencies.lifecycleHook());
			this.session = next;
		}
	}

	@Override
	public void setApplicationContext(ApplicationContext context) {
		this.context = context;
	}

	/** Stops fetching at once, so that the tasks drain while the web server does. */
	@Override
	public void onApplicationEvent(ContextClosedEvent event) {
		WorkerSession current = this.session;
		if (current != null && current.isRunning() && event.getApplicationContext().equals(this.context)) {
			current.beginShutdown();
		}
	}

	// This blocks, rather than take Spring's callback, whose own time limit could close
	// the data source under a task that is still allowed to run.
	@Override
	public void stop() {
		WorkerSession current = this.session;
		if (current != null && current.isRunning()) {
			current.beginShutdown().join();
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

	/**
	 * What a worker is made of.
	 *
	 * @param settings its settings
	 * @param broker where tasks come from
	 * @param backend where heartbeats go
	 * @param registry the tasks that it can run
	 * @param hooks gives the beans that take part, at each start, as they may depend on
	 * the worker
	 * @param lifecycleHook what runs beside it
	 * @param workflowServices what its tasks' contexts need
	 */
	public record Dependencies(WorkerSettings settings, Broker broker, ResultBackend backend, TaskRegistry registry,
			Supplier<WorkerHooks> hooks, WorkerLifecycleHook lifecycleHook, WorkflowServices workflowServices) {

		List<String> queues() {
			return this.settings.queues().isEmpty() ? this.registry.queues() : this.settings.queues();
		}

		WorkerStats statsBeforeStart() {
			return new WorkerStats("", queues(), this.settings.concurrency(), false, 0, 0, 0, 0, List.of(), null);
		}

	}

}
