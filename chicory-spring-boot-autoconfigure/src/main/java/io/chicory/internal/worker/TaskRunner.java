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
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.telemetry.Tracing;
import io.chicory.internal.telemetry.Watch;
import io.chicory.internal.workflow.Workflows;

/**
 * Takes one job from its bytes to its report, on a task thread.
 */
final class TaskRunner {

	private static final Log logger = LogFactory.getLog(TaskRunner.class);

	private static final Duration START_MARGIN = Duration.ofMillis(50);

	private final Triage triage;

	private final Reports reports;

	private final WorkerHooks hooks;

	private final Workflows workflows;

	private final ScheduledExecutorService timer;

	private final Executor taskThreads;

	TaskRunner(Triage triage, Reports reports, WorkerHooks hooks, Workflows workflows, ScheduledExecutorService timer,
			Executor taskThreads) {
		this.triage = triage;
		this.reports = reports;
		this.hooks = hooks;
		this.workflows = workflows;
		this.timer = timer;
		this.taskThreads = taskThreads;
	}

	/** Runs a job. The report is complete on return, unless the task gave a stage. */
	CompletableFuture<Report> run(Job job) {
		Triage.Decision decision = this.triage.examine(job);
		if (decision instanceof Triage.Settle settle) {
			return CompletableFuture.completedFuture(settle.report());
		}
		Triage.Run run = (Triage.Run) decision;
		TaskDefinition definition = run.handler().definition();
		if (definition.info().delivery() == DeliveryMode.AT_MOST_ONCE && job.stopReason() == null
				&& !job.feed.acknowledge(job).join()) {
			return CompletableFuture.completedFuture(Report.ABANDONED);
		}
		if (!job.onStop(Thread.currentThread()::interrupt)) {
			job.onStop(null);
			return CompletableFuture.completedFuture(Report.handBack(job));
		}
		return new Execution(job, new Attempt(job, run.message(), definition, this.workflows), run.limit()).run(run);
	}

	private final class Execution {

		private final Job job;

		private final Attempt attempt;

		private final long startedAt = System.nanoTime();

		private final @Nullable Future<?> deadline;

		private final @Nullable Future<?> startNotice;

		private final Telemetry telemetry = TaskRunner.this.hooks.telemetry();

		private final Watch watch;

		Execution(Job job, Attempt attempt, @Nullable Limit limit) {
			this.watch = this.telemetry.tracing().executing(attempt);
			// A rate's period begins when the broker hears that the task has surely
			// started. A short task's outcome says that.
			this.startNotice = (limit != null && limit.hasWindow())
					? TaskRunner.this.timer.schedule(() -> job.feed.charge(job, null, Duration.ZERO),
							Durations.min(START_MARGIN, limit.per().dividedBy(20)).toNanos(), TimeUnit.NANOSECONDS)
					: null;
			this.job = job;
			this.attempt = attempt;
			Duration timeout = attempt.timeout();
			this.deadline = (timeout != null)
					? TaskRunner.this.timer.schedule(this::timeOut, timeout.toNanos(), TimeUnit.NANOSECONDS) : null;
		}

		private void timeOut() {
			elsewhere(() -> {
				logger.warn(this.attempt.subject()
						+ " has timed out and is interrupted. It keeps its slot and its lease until it returns");
				this.job.stop(Job.Stop.TIMEOUT);
				return true;
			});
		}

		/**
		 * Does something on another of the worker's threads, with the task's trace and
		 * MDC.
		 */
		private <T> T elsewhere(Supplier<T> work) {
			this.telemetry.tracing().fillMdc(this.attempt.id(), this.attempt.name(), this.attempt.headers());
			Observation.Scope scope = this.watch.enter();
			try {
				return work.get();
			}
			finally {
				this.watch.leave(scope);
				Tracing.clearMdc();
			}
		}

		CompletableFuture<Report> run(Triage.Run run) {
			this.telemetry.events()
				.publish(TaskEvent.Started.class, () -> new TaskEvent.Started(this.attempt.id(), this.attempt.name(),
						this.job.queue(), this.attempt.retries()));
			if (!this.watch.isOn()) {
				return invoke(run);
			}
			CompletableFuture<Report> report;
			Observation.Scope scope = this.watch.enter();
			try {
				report = invoke(run);
			}
			catch (RuntimeException | Error ex) {
				this.job.onStop(null);
				report = CompletableFuture.failedFuture(ex);
			}
			this.watch.leave(scope);
			return report.whenComplete((ended, failure) -> this.watch.stop());
		}

		private CompletableFuture<Report> invoke(Triage.Run run) {
			Object value = null;
			Throwable thrown = null;
			try {
				Delivery delivery = this.job.delivery();
				long inQueue = TimeUnit.NANOSECONDS
					.convert(Duration.between(delivery.readyAt(), delivery.deliveredAt()));
				TaskRunner.this.hooks.observer()
					.started(this.attempt.name(), this.job.queue(), inQueue + (this.startedAt - this.job.receivedAt));
				value = run.handler().invoke(this.attempt, run.arguments(), TaskRunner.this.hooks.interceptors());
			}
			catch (Throwable ex) {
				thrown = ex;
			}
			this.job.onStop(null);
			Thread.interrupted();
			return (value instanceof CompletionStage<?> stage) ? follow(stage)
					: CompletableFuture.completedFuture(end(value, thrown));
		}

		// No thread runs the task now, so stopping it means ending the wait.
		private CompletableFuture<Report> follow(CompletionStage<?> stage) {
			CompletableFuture<@Nullable Object> ended = new CompletableFuture<>();
			CompletableFuture<Report> report = ended.handleAsync((value, failure) -> elsewhere(() -> {
				Report result = end(value, failure);
				cancel(stage);
				return result;
			}), TaskRunner.this.taskThreads);
			Futures.forward(stage, ended);
			if (!this.job.onStop(() -> ended.complete(null))) {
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

		private Report end(@Nullable Object value, @Nullable Throwable thrown) {
			if (this.deadline != null) {
				this.deadline.cancel(false);
			}
			if (this.startNotice != null) {
				this.startNotice.cancel(false);
			}
			this.attempt.chargeLimit();
			long ran = System.nanoTime() - this.startedAt;
			Outcome outcome = this.attempt.outcome(this.job.stopReason(), value, thrown);
			this.attempt.endUpdates();
			TaskRunner.this.hooks.observer().ended(this.attempt.name(), this.job.queue(), outcome.label(), ran);
			this.watch.outcome(outcome.label(), outcome.cause());
			return TaskRunner.this.reports.of(this.job, this.attempt, outcome, ran);
		}

	}

}
