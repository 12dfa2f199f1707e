package io.chicory.internal.worker.execution;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

import io.chicory.DeliveryMode;
import io.chicory.internal.store.Futures;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * Runs one leased task on a task thread, and returns the {@link Completion} that the
 * dispatcher sends to the broker. It has the {@link DeliveryValidator} decode the task,
 * has the {@link TaskExpirer} check its expiry, acknowledges the task first if it is
 * at-most-once, and starts an {@link AttemptExecution}.
 */
public final class TaskRunner {

	private final DeliveryValidator validator;

	private final TaskExpirer expirer;

	private final PayloadConverter payloads;

	private final CompletionFactory completions;

	private final WorkerHooks hooks;

	private final WorkflowServices workflowServices;

	private final Supplier<RandomGenerator> jitter;

	private final ScheduledExecutorService timer;

	private final Executor taskThreads;

	/**
	 * Creates the runner that all of a worker's task threads share.
	 * @param jitter gives the calling thread's source of jitter for retry delays
	 * @param timer runs the tasks' timeouts
	 */
	public TaskRunner(DeliveryValidator validator, TaskExpirer expirer, CompletionFactory completions,
			WorkerHooks hooks, WorkflowServices workflowServices, Supplier<RandomGenerator> jitter,
			ScheduledExecutorService timer, Executor taskThreads) {
		this.validator = validator;
		this.expirer = expirer;
		this.payloads = new PayloadConverter(hooks.encoding(), validator, completions);
		this.completions = completions;
		this.hooks = hooks;
		this.workflowServices = workflowServices;
		this.jitter = jitter;
		this.timer = timer;
		this.taskThreads = taskThreads;
	}

	/**
	 * Runs a task. The future is complete on return, unless the task's method returned a
	 * {@link CompletionStage}.
	 */
	public CompletableFuture<Completion> run(LeasedTask task, TaskSource source) {
		return this.payloads.around(task, () -> runDecoded(task, source));
	}

	private CompletableFuture<Completion> runDecoded(LeasedTask task, TaskSource source) {
		DeliveryValidator.ValidationResult result = this.validator.validate(task);
		if (result instanceof DeliveryValidator.Declined declined) {
			return CompletableFuture.completedFuture(declined.completion());
		}
		DeliveryValidator.Accepted call = (DeliveryValidator.Accepted) result;
		Completion refused = this.expirer.checkBeforeStart(task, source, call.message());
		if (refused != null) {
			return CompletableFuture.completedFuture(refused);
		}
		TaskDefinition definition = call.handler().definition();
		if (definition.info().delivery() == DeliveryMode.AT_MOST_ONCE && task.stopReason() == null
				&& !Futures.await(source.acknowledge(task))) {
			return CompletableFuture.completedFuture(Completion.ABANDONED);
		}
		if (!task.onStop(Thread.currentThread()::interrupt)) {
			task.onStop(null);
			return CompletableFuture.completedFuture(Completion.release(task));
		}
		Attempt attempt = new Attempt(task, source, call.message(), definition, this.workflowServices, this.jitter);
		return new AttemptExecution(task, source, attempt, call.limit(), this.hooks, this.completions, this.timer,
				this.taskThreads)
			.run(call);
	}

}
