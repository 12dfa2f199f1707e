package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.codec.CodecException;
import io.chicory.internal.message.Message;
import io.chicory.internal.store.CallingTask;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.workflow.AttemptControl;
import io.chicory.internal.workflow.Workflow;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * Implements the {@link TaskContext} that a task is given for one attempt. What the task
 * chooses as its outcome goes to an {@link OutcomeDecider}. Steps, waits, child tasks and
 * updates go to a {@link Workflow}, which is created on first use, so a plain task pays
 * nothing for them.
 */
final class Attempt implements TaskContext, CallingTask {

	private final LeasedTask task;

	private final TaskSource source;

	private final Message message;

	private final TaskDefinition definition;

	private final OutcomeDecider outcome;

	private final WorkflowServices workflowServices;

	private volatile @Nullable Workflow workflow;

	private volatile @Nullable Long reportedCost;

	private volatile Duration limitPause = Duration.ZERO;

	private volatile Duration keyPause = Duration.ZERO;

	private long bytesPastMaxmemory;

	Attempt(LeasedTask task, TaskSource source, Message message, TaskDefinition definition,
			WorkflowServices workflowServices, Supplier<RandomGenerator> jitter) {
		this.task = task;
		this.source = source;
		this.workflowServices = workflowServices;
		this.message = message;
		this.definition = definition;
		this.outcome = new OutcomeDecider(message, definition, jitter);
	}

	TaskDescriptor descriptor() {
		return new TaskDescriptor(id(), name(), retries(), this.message.parent());
	}

	TaskInfo info() {
		return this.definition.info();
	}

	@Nullable Duration timeout() {
		return this.outcome.timeout();
	}

	/** Decides how the attempt ended, given what its method returned or threw. */
	Outcome outcome(@Nullable Object value, @Nullable Throwable thrown) {
		return this.outcome.decide(this.task.stopReason(), value, thrown);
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
		return this.outcome.maxRetries();
	}

	@Override
	public boolean isCancelled() {
		return this.task.stopReason() != null;
	}

	@Override
	public void retry() {
		throw this.outcome.chooseRetry(null);
	}

	@Override
	public void retry(Duration delay) {
		throw this.outcome.chooseRetry(Durations.clamp("delay", delay));
	}

	@Override
	public void retryAndPauseLimit(Duration delay) {
		this.limitPause = Durations.clamp("delay", delay);
		retry(delay);
	}

	@Override
	public void retryAndPauseKey(Duration delay) {
		this.keyPause = Durations.clamp("delay", delay);
		retry(delay);
	}

	@Override
	public void snooze(Duration delay) {
		Duration wait = Durations.clamp("delay", delay);
		// A task that has timed out must not escape the failure by snoozing.
		throw isCancelled() ? new AttemptEnded() : this.outcome.choose(new Outcome.Snoozed(wait));
	}

	@Override
	public void reportCost(long cost) {
		Assert.isTrue(cost >= 0, () -> "cost must be 0 or more, but is " + cost);
		this.reportedCost = Math.min(cost, Limit.MAX_COST);
	}

	@Override
	public int messageBytes() {
		return this.task.delivery().data().length;
	}

	@Override
	public synchronized long addBytesPastMaxmemory(long bytes) {
		this.bytesPastMaxmemory += bytes;
		return this.bytesPastMaxmemory - bytes;
	}

	/** Tells the task's limit that the task has started. */
	void reportStart() {
		this.source.reportUsage(this.task, new Settlement.ReportUsage(this.task.delivery(), null, Duration.ZERO));
	}

	/** Sends the task's bucket the cost and the pauses that the task reported, if any. */
	void reportUsage() {
		Delivery delivery = this.task.delivery();
		if (delivery.holdsPermit()
				&& (this.reportedCost != null || !this.limitPause.isZero() || !this.keyPause.isZero())) {
			this.source.reportUsage(this.task,
					new Settlement.ReportUsage(delivery, this.reportedCost, this.limitPause, this.keyPause));
		}
	}

	@Override
	public void fail(Throwable cause) {
		Assert.notNull(cause, "cause must not be null");
		throw this.outcome.choose(new Outcome.Failed(cause));
	}

	@Override
	public void warn(String warning) {
		Assert.notNull(warning, "warning must not be null");
		this.outcome.warn(warning);
	}

	@Override
	public <T extends @Nullable Object> T step(String name, Class<T> type, Callable<T> work) {
		return workflow().step(name, type, work);
	}

	@Override
	public <T extends @Nullable Object> T step(String name, ParameterizedTypeReference<T> type, Callable<T> work) {
		return workflow().step(name, type.getType(), work);
	}

	@Override
	public void step(String name, Action work) {
		workflow().<@Nullable Object>step(name, void.class, () -> {
			work.run();
			return null;
		});
	}

	@Override
	public void sleep(String name, Duration duration) {
		workflow().sleep(name, duration);
	}

	@Override
	public <R extends @Nullable Object> R call(String name, TaskCall<R> call) {
		return this.<R>callAll(name, List.of(call)).get(0);
	}

	@Override
	public <R extends @Nullable Object> List<R> callAll(String name, List<? extends TaskCall<? extends R>> calls) {
		return workflow().callAll(name, calls);
	}

	@Override
	public <T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout) {
		return workflow().awaitSignal(name, type, timeout);
	}

	@Override
	public Approval awaitApproval(String name, ApprovalRequest request) {
		return workflow().awaitApproval(name, request);
	}

	@Override
	public void progress(double fraction, String message) {
		workflow().progress(fraction, message);
	}

	@Override
	public void emit(Object value) {
		workflow().emit(value);
	}

	/** Stores the attempt's last updates, so that they come before its outcome. */
	void closeUpdates() {
		Workflow used = this.workflow;
		if (used != null) {
			used.closeUpdates();
		}
	}

	private synchronized Workflow workflow() {
		Workflow current = this.workflow;
		if (current == null) {
			current = new Workflow(new WorkflowControl(), this.workflowServices);
			this.workflow = current;
		}
		return current;
	}

	/** Lets the attempt's workflow suspend or fail the attempt. */
	private final class WorkflowControl implements AttemptControl {

		@Override
		public String taskId() {
			return id();
		}

		@Override
		public String queue() {
			return Attempt.this.queue();
		}

		@Override
		public String taskName() {
			return name();
		}

		@Override
		public @Nullable String fairnessKey() {
			return Attempt.this.message.fairnessKey();
		}

		@Override
		public Lease lease() {
			return Attempt.this.source.lease(Attempt.this.task);
		}

		@Override
		public boolean sharesLimitBucket(PermitRequest request) {
			return request.limit().name().equals(info().limit())
					&& request.limitKey().equals(Objects.requireNonNullElse(Attempt.this.message.limitKey(), ""));
		}

		@Override
		public boolean isStopped() {
			return isCancelled();
		}

		@Override
		public void throwIfEnded() {
			if (isCancelled() || Attempt.this.outcome.hasChosen()) {
				throw new AttemptEnded();
			}
		}

		@Override
		public Error suspend(@Nullable Instant deadline) {
			return Attempt.this.outcome.choose(new Outcome.Suspended(deadline));
		}

		@Override
		public Error failWithoutRetry(Throwable cause) {
			return Attempt.this.outcome.choose(new Outcome.Failed(cause));
		}

		@Override
		public Error putBack(CodecException cause) {
			Attempt.this.task.setUndecodable(cause);
			return Attempt.this.outcome.choose(new Outcome.Interrupted());
		}

		@Override
		public Error leaseLost() {
			Attempt.this.task.stop(LeasedTask.StopReason.LEASE_LOST, System.nanoTime());
			return new AttemptEnded();
		}

	}

}
