package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.micrometer.observation.Observation;
import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Durations;
import io.chicory.internal.telemetry.SafeObservation;
import io.chicory.internal.telemetry.Tracing;

/**
 * Calls a task's method for one attempt, and surrounds the call with the timeout, the
 * observation, the metrics and the {@code Started} event. If the method returns a
 * {@link CompletionStage}, the attempt ends when that stage completes.
 */
final class AttemptExecution {

	private static final Duration MAX_START_REPORT_DELAY = Duration.ofMillis(50);

	private final long startedAt = System.nanoTime();

	private final LeasedTask task;

	private final TaskSource source;

	private final Attempt attempt;

	private final WorkerHooks hooks;

	private final CompletionFactory completions;

	private final Executor taskThreads;

	private final SafeObservation observation;

	private final @Nullable Future<?> startReportTimer;

	private final @Nullable Future<?> timeoutTimer;

	/** Starts the attempt's observation and timers. {@link #run} must follow at once. */
	AttemptExecution(LeasedTask task, TaskSource source, Attempt attempt, @Nullable Limit limit, WorkerHooks hooks,
			CompletionFactory completions, ScheduledExecutorService timer, Executor taskThreads) {
		this.task = task;
		this.source = source;
		this.attempt = attempt;
		this.hooks = hooks;
		this.completions = completions;
		this.taskThreads = taskThreads;
		this.observation = hooks.telemetry().tracing().startExecution(attempt);
		// A rate limit's period begins when the broker learns that the task has surely
		// started. A short task's settlement tells it that, and a longer task reports it.
		Duration period = usagePeriod(task.delivery(), limit);
		this.startReportTimer = period.isZero() ? null : timer.schedule(attempt::reportStart,
				Durations.min(MAX_START_REPORT_DELAY, period.dividedBy(20)).toNanos(), TimeUnit.NANOSECONDS);
		Duration timeout = attempt.timeout();
		this.timeoutTimer = (timeout != null) ? timer.schedule(this::timeOut, timeout.toNanos(), TimeUnit.NANOSECONDS)
				: null;
	}

	/**
	 * Returns the shortest period for which the permit counts, or zero if it has none.
	 */
	private static Duration usagePeriod(Delivery delivery, @Nullable Limit limit) {
		Duration configured = (limit != null) ? limit.shortestPeriod() : Duration.ZERO;
		Duration ofKey = delivery.usagePeriod();
		if (ofKey == null) {
			return configured;
		}
		// A key's own rule does not replace the total, whose period may be the shorter.
		return configured.isZero() ? ofKey : Durations.min(ofKey, configured);
	}

	CompletableFuture<Completion> run(DeliveryValidator.Accepted call) {
		this.hooks.telemetry()
			.events()
			.publish(TaskEvent.Started.class, () -> new TaskEvent.Started(this.attempt.id(), this.attempt.name(),
					this.task.queue(), this.attempt.retries()));
		if (!this.observation.isActive()) {
			return invoke(call);
		}
		CompletableFuture<Completion> completion;
		Observation.Scope scope = this.observation.openScope();
		try {
			completion = invoke(call);
		}
		catch (RuntimeException | Error ex) {
			this.task.onStop(null);
			completion = CompletableFuture.failedFuture(ex);
		}
		this.observation.closeScope(scope);
		return completion.whenComplete((ended, failure) -> this.observation.stop());
	}

	private CompletableFuture<Completion> invoke(DeliveryValidator.Accepted call) {
		Object value = null;
		Throwable thrown = null;
		try {
			Delivery delivery = this.task.delivery();
			long inQueue = TimeUnit.NANOSECONDS.convert(Duration.between(delivery.readyAt(), delivery.deliveredAt()));
			long inWorker = this.startedAt - this.task.receivedAt();
			this.hooks.metrics().attemptStarted(this.attempt.name(), this.task.queue(), inQueue + inWorker);
			value = call.handler().invoke(this.attempt, call.arguments(), this.hooks.interceptors());
		}
		catch (Throwable ex) {
			thrown = ex;
		}
		// In this order, no interrupt can arrive after the flag has been cleared.
		this.task.onStop(null);
		Thread.interrupted();
		return (value instanceof CompletionStage<?> stage) ? awaitStage(stage)
				: CompletableFuture.completedFuture(end(value, thrown));
	}

	// There is no thread to interrupt, so stopping the task ends the wait for its stage.
	// The rest runs on a task thread, because the dispatcher may be the one that stops
	// the task, and must not run the application's code.
	private CompletableFuture<Completion> awaitStage(CompletionStage<?> stage) {
		CompletableFuture<@Nullable Object> ended = new CompletableFuture<>();
		CompletableFuture<Completion> completion = ended.handleAsync((value, failure) -> withTaskContext(() -> {
			Completion result = end(value, failure);
			cancel(stage);
			return result;
		}), this.taskThreads);
		Futures.forward(stage, ended);
		// A subclass of CompletableFuture may refuse isDone().
		this.task.awaitStage(() -> ended.isDone()
				|| (stage.getClass() == CompletableFuture.class && stage.toCompletableFuture().isDone()));
		if (!this.task.onStop(() -> ended.complete(null))) {
			ended.complete(null);
		}
		return completion;
	}

	private static void cancel(CompletionStage<?> stage) {
		try {
			stage.toCompletableFuture().cancel(true);
		}
		catch (UnsupportedOperationException ex) {
			// The stage cannot be cancelled. Its task can still check isCancelled().
		}
	}

	private void timeOut() {
		try {
			withTaskContext(() -> {
				this.completions.logTimeout(this.attempt.descriptor());
				return true;
			});
		}
		finally {
			// The task that must stop may be the one that has filled the heap.
			this.task.stop(LeasedTask.StopReason.TIMEOUT, System.nanoTime());
		}
	}

	/** Does work with the task's trace and MDC, on a thread that does not have them. */
	private <T> T withTaskContext(Supplier<T> work) {
		this.hooks.telemetry().tracing().fillMdc(this.attempt.id(), this.attempt.name(), this.attempt.headers());
		Observation.Scope scope = this.observation.openScope();
		try {
			return work.get();
		}
		finally {
			this.observation.closeScope(scope);
			Tracing.clearMdc();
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
		long ranNanos = System.nanoTime() - this.startedAt;
		Outcome outcome = this.attempt.outcome(value, thrown);
		if (outcome.cause() != null) {
			this.source.reportFailure(outcome.cause());
		}
		this.attempt.closeUpdates();
		this.hooks.metrics().attemptEnded(this.attempt.name(), this.task.queue(), outcome.label(), ranNanos);
		this.observation.recordOutcome(outcome.label(), outcome.cause());
		return this.completions.forOutcome(this.task, this.attempt, outcome, ranNanos);
	}

}
