package io.chicory.internal.worker;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.micrometer.observation.Observation;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.telemetry.SafeObservation;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.telemetry.Tracing;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * Takes one job from its bytes to its report, on a task thread.
 */
final class TaskRunner {

	private static final Log logger = LogFactory.getLog(TaskRunner.class);

	private static final Duration START_MARGIN = Duration.ofMillis(50);

	private final DeliveryValidator validator;

	private final CompletionFactory completions;

	private final WorkerHooks hooks;

	private final WorkflowServices workflowServices;

	private final ScheduledExecutorService timer;

	private final Executor taskThreads;

	TaskRunner(DeliveryValidator validator, CompletionFactory completions, WorkerHooks hooks,
			WorkflowServices workflowServices, ScheduledExecutorService timer, Executor taskThreads) {
		this.validator = validator;
		this.completions = completions;
		this.hooks = hooks;
		this.workflowServices = workflowServices;
		this.timer = timer;
		this.taskThreads = taskThreads;
	}

	/** Runs a job. The report is complete on return, unless the task gave a stage. */
	CompletableFuture<Completion> run(LeasedTask task) {
		DeliveryValidator.ValidationResult decision = this.validator.validate(task);
		if (decision instanceof DeliveryValidator.Declined settle) {
			return CompletableFuture.completedFuture(settle.completion());
		}
		DeliveryValidator.Accepted run = (DeliveryValidator.Accepted) decision;
		TaskDefinition definition = run.handler().definition();
		if (definition.info().delivery() == DeliveryMode.AT_MOST_ONCE && task.stopReason() == null
				&& !task.feed.acknowledge(task).join()) {
			return CompletableFuture.completedFuture(Completion.ABANDONED);
		}
		if (!task.onStop(Thread.currentThread()::interrupt)) {
			task.onStop(null);
			return CompletableFuture.completedFuture(Completion.release(task));
		}
		return new AttemptExecution(task, new Attempt(task, run.message(), definition, this.workflowServices),
				run.limit())
			.run(run);
	}

	private final class AttemptExecution {

		private final LeasedTask task;

		private final Attempt attempt;

		private final long startedAt = System.nanoTime();

		private final @Nullable Future<?> timeoutTimer;

		private final @Nullable Future<?> startReportTimer;

		private final Telemetry telemetry = TaskRunner.this.hooks.telemetry();

		private final SafeObservation observation;

		AttemptExecution(LeasedTask task, Attempt attempt, @Nullable Limit limit) {
			this.observation = this.telemetry.tracing().startExecution(attempt);
			// A rate's period begins when the broker hears that the task has surely
			// started. A short task's outcome says that.
			this.startReportTimer = (limit != null && limit.hasWindow())
					? TaskRunner.this.timer.schedule(() -> task.feed.reportUsage(task, null, Duration.ZERO),
							Durations.min(START_MARGIN, limit.per().dividedBy(20)).toNanos(), TimeUnit.NANOSECONDS)
					: null;
			this.task = task;
			this.attempt = attempt;
			Duration timeout = attempt.timeout();
			this.timeoutTimer = (timeout != null)
					? TaskRunner.this.timer.schedule(this::timeOut, timeout.toNanos(), TimeUnit.NANOSECONDS) : null;
		}

		private void timeOut() {
			withTaskContext(() -> {
				logger.warn(this.attempt.descriptor()
						+ " has timed out and is interrupted. It keeps its slot and its lease until it returns");
				this.task.stop(LeasedTask.StopReason.TIMEOUT);
				return true;
			});
		}

		/**
		 * Does something on another of the worker's threads, with the task's trace and
		 * MDC.
		 */
		private <T> T withTaskContext(Supplier<T> work) {
			this.telemetry.tracing().fillMdc(this.attempt.id(), this.attempt.name(), this.attempt.headers());
			Observation.Scope scope = this.observation.openScope();
			try {
				return work.get();
			}
			finally {
				this.observation.closeScope(scope);
				Tracing.clearMdc();
			}
		}

		CompletableFuture<Completion> run(DeliveryValidator.Accepted run) {
			this.telemetry.events()
				.publish(TaskEvent.Started.class, () -> new TaskEvent.Started(this.attempt.id(), this.attempt.name(),
						this.task.queue(), this.attempt.retries()));
			if (!this.observation.isActive()) {
				return invoke(run);
			}
			CompletableFuture<Completion> report;
			Observation.Scope scope = this.observation.openScope();
			try {
				report = invoke(run);
			}
			catch (RuntimeException | Error ex) {
				this.task.onStop(null);
				report = CompletableFuture.failedFuture(ex);
			}
			this.observation.closeScope(scope);
			return report.whenComplete((ended, failure) -> this.observation.stop());
		}

		private CompletableFuture<Completion> invoke(DeliveryValidator.Accepted run) {
			Object value = null;
			Throwable thrown = null;
			try {
				Delivery delivery = this.task.delivery();
				long inQueue = TimeUnit.NANOSECONDS
					.convert(Duration.between(delivery.readyAt(), delivery.deliveredAt()));
				TaskRunner.this.hooks.metrics()
					.attemptStarted(this.attempt.name(), this.task.queue(),
							inQueue + (this.startedAt - this.task.receivedAt));
				value = run.handler().invoke(this.attempt, run.arguments(), TaskRunner.this.hooks.interceptors());
			}
			catch (Throwable ex) {
				thrown = ex;
			}
			this.task.onStop(null);
			Thread.interrupted();
			return (value instanceof CompletionStage<?> stage) ? awaitStage(stage)
					: CompletableFuture.completedFuture(end(value, thrown));
		}

		// No thread runs the task now, so stopping it means ending the wait.
		private CompletableFuture<Completion> awaitStage(CompletionStage<?> stage) {
			CompletableFuture<@Nullable Object> ended = new CompletableFuture<>();
			CompletableFuture<Completion> report = ended.handleAsync((value, failure) -> withTaskContext(() -> {
				Completion result = end(value, failure);
				cancel(stage);
				return result;
			}), TaskRunner.this.taskThreads);
			Futures.forward(stage, ended);
			if (!this.task.onStop(() -> ended.complete(null))) {
				ended.complete(null);
			}
			return report;
		}

		private void cancel(CompletionStage<?> stage) {
			try {
				stage.toCompletableFuture().cancel(true);
			}
			catch (UnsupportedOperationException ex) {
				// Such a stage can only see isCancelled().
			}
		}

		private Completion end(@Nullable Object value, @Nullable Throwable thrown) {
			if (this.timeoutTimer != null) {
				this.timeoutTimer.cancel(false);
			}
			if (this.startReportTimer != null) {
				this.startReportTimer.cancel(false);
			}
			this.attempt.reportUsage();
			long ran = System.nanoTime() - this.startedAt;
			Outcome outcome = this.attempt.outcome(this.task.stopReason(), value, thrown);
			this.attempt.closeUpdates();
			TaskRunner.this.hooks.metrics().attemptEnded(this.attempt.name(), this.task.queue(), outcome.label(), ran);
			this.observation.recordOutcome(outcome.label(), outcome.cause());
			return TaskRunner.this.completions.forOutcome(this.task, this.attempt, outcome, ran);
		}

	}

}
