package io.chicory.internal.worker;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeoutException;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.RetryPolicy;
import io.chicory.TaskContext;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.message.Message;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.workflow.AttemptControl;
import io.chicory.internal.workflow.Workflow;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * One run of a task: its {@link TaskContext}, and the judge of how it ended.
 */
final class Attempt extends Workflow {

	private static final int MAX_WARNINGS = 100;

	private static final int MAX_WARNING_LENGTH = 2_000;

	private final LeasedTask task;

	private final Message message;

	private final TaskDefinition definition;

	private final RetryPolicy policy;

	private final List<String> warnings = new ArrayList<>();

	private @Nullable Outcome chosenOutcome;

	private volatile @Nullable Long reportedCost;

	private volatile Duration limitPause = Duration.ZERO;

	Attempt(LeasedTask task, Message message, TaskDefinition definition, WorkflowServices workflows) {
		super(workflows);
		this.task = task;
		this.message = message;
		this.definition = definition;
		this.policy = Objects.requireNonNullElse(message.retry(), definition.info().retry());
	}

	CompletionFactory.TaskDescriptor descriptor() {
		return new CompletionFactory.TaskDescriptor(id(), name(), retries(), this.message.parent());
	}

	@Override
	protected AttemptControl control() {
		return new WorkflowControl();
	}

	TaskInfo info() {
		return this.definition.info();
	}

	@Nullable Duration timeout() {
		return (this.message.timeout() != null) ? this.message.timeout() : info().timeout();
	}

	/**
	 * Judges the attempt. Having been stopped counts before the task's own choice, and
	 * that before what it returned or threw.
	 */
	Outcome outcome(LeasedTask.@Nullable StopReason stop, @Nullable Object value, @Nullable Throwable thrown) {
		// A task that has suspended itself has done all that it would have.
		if (stop != LeasedTask.StopReason.LEASE_LOST && chosenOutcome() instanceof Outcome.Suspended suspended) {
			return suspended;
		}
		if (stop == LeasedTask.StopReason.TIMEOUT) {
			return afterFailure(timedOut(thrown));
		}
		if (stop != null) {
			return new Outcome.Interrupted();
		}
		List<String> warned;
		synchronized (this) {
			if (this.chosenOutcome != null) {
				return this.chosenOutcome;
			}
			warned = List.copyOf(this.warnings);
		}
		if (thrown != null) {
			return afterFailure(thrown);
		}
		try {
			return new Outcome.Succeeded(this.definition.writeResult(value), warned);
		}
		catch (RuntimeException ex) {
			// Its work is done, and doing it again would give the same kind of result.
			return new Outcome.Failed(ex);
		}
	}

	private Throwable timedOut(@Nullable Throwable thrown) {
		TimeoutException timeout = new TimeoutException(
				"The task ran longer than " + Durations.describe(Objects.requireNonNull(timeout())) + ".");
		if (thrown != null) {
			// Its frames show where the task was.
			timeout.addSuppressed(thrown);
		}
		return timeout;
	}

	private Outcome afterFailure(Throwable cause) {
		return Retries.afterFailure(cause, this.policy, retries(), this.task.feed.jitter());
	}

	@Override
	public String id() {
		return this.message.id();
	}

	@Override
	public String name() {
		return this.definition.name();
	}

	@Override
	public String queue() {
		return this.task.queue();
	}

	@Override
	public Map<String, String> headers() {
		return this.message.headers();
	}

	@Override
	public int retries() {
		return this.message.retries();
	}

	@Override
	public int maxRetries() {
		return this.policy.maxRetries();
	}

	@Override
	public boolean isCancelled() {
		return this.task.stopReason() != null;
	}

	@Override
	public void retry() {
		retry(isLastAttempt() ? Duration.ZERO : Retries.delay(this.policy, retries() + 1, this.task.feed.jitter()));
	}

	@Override
	public void retry(Duration delay) {
		Duration wait = Durations.clamp("delay", delay);
		throw choose(isLastAttempt()
				? new Outcome.Failed(new ChicoryException("The task asked for a retry, but had none left."))
				: new Outcome.RetryLater(wait, new ChicoryException("The task asked for a retry.")));
	}

	@Override
	public void retryAndPauseLimit(Duration delay) {
		this.limitPause = Durations.clamp("delay", delay);
		retry(delay);
	}

	@Override
	public void reportCost(long cost) {
		Assert.isTrue(cost >= 0, () -> "cost must be 0 or more, but is " + cost);
		this.reportedCost = Math.min(cost, Limit.MAX_COST);
	}

	/**
	 * Passes on what the task has told its limit, if anything.
	 */
	void reportUsage() {
		if (this.task.delivery().holdsPermit() && (this.reportedCost != null || !this.limitPause.isZero())) {
			this.task.feed.reportUsage(this.task, this.reportedCost, this.limitPause);
		}
	}

	@Override
	public void fail(Throwable cause) {
		Assert.notNull(cause, "cause must not be null");
		throw choose(new Outcome.Failed(cause));
	}

	private synchronized @Nullable Outcome chosenOutcome() {
		return this.chosenOutcome;
	}

	private synchronized AttemptEnded choose(Outcome outcome) {
		if (this.chosenOutcome == null) {
			this.chosenOutcome = outcome;
		}
		return new AttemptEnded();
	}

	@Override
	public synchronized void warn(String warning) {
		Assert.notNull(warning, "warning must not be null");
		if (this.warnings.size() < MAX_WARNINGS) {
			this.warnings.add(warning.substring(0, Math.min(warning.length(), MAX_WARNING_LENGTH)));
		}
	}

	private final class WorkflowControl implements AttemptControl {

		@Override
		public String taskName() {
			return name();
		}

		@Override
		public Lease lease() {
			return Attempt.this.task.feed.lease(Attempt.this.task);
		}

		@Override
		public boolean sharesLimitBucket(PermitRequest ticket) {
			return ticket.limit().name().equals(info().limit())
					&& ticket.limitKey().equals(Objects.requireNonNullElse(Attempt.this.message.limitKey(), ""));
		}

		@Override
		public boolean isStopped() {
			return isCancelled();
		}

		@Override
		public void throwIfEnded() {
			if (isCancelled() || chosenOutcome() != null) {
				throw new AttemptEnded();
			}
		}

		@Override
		public Error suspend(@Nullable Instant deadline) {
			return choose(new Outcome.Suspended(deadline));
		}

		@Override
		public Error failWithoutRetry(Throwable cause) {
			return choose(new Outcome.Failed(cause));
		}

		@Override
		public Error leaseLost() {
			Attempt.this.task.stop(LeasedTask.StopReason.LEASE_LOST);
			return new AttemptEnded();
		}

	}

	/**
	 * Unwinds a task that has chosen its outcome.
	 */
	private static final class AttemptEnded extends Error {

		AttemptEnded() {
			super("The task has ended its attempt through its TaskContext", null, false, false);
		}

	}

}
