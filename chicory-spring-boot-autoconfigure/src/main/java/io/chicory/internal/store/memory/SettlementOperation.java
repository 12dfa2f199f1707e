package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;

import io.chicory.TaskState;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;

/**
 * Applies one {@link Settlement} to a leased task in the in-memory broker, for example by
 * finishing, retrying or dead-lettering the task. The caller holds the queue's lock, and
 * has checked that the worker still holds the lease.
 */
final class SettlementOperation implements Settlement.Visitor<SettlementResult> {

	private static final SettlementResult APPLIED = new SettlementResult.Applied();

	private final MemoryBroker broker;

	private final MemoryQueue queue;

	private final StoredTask task;

	private final Duration lease;

	private final Instant now;

	SettlementOperation(MemoryBroker broker, MemoryQueue queue, StoredTask task, Duration lease, Instant now) {
		this.broker = broker;
		this.queue = queue;
		this.task = task;
		this.lease = lease;
		this.now = now;
	}

	SettlementResult apply(Settlement settlement) {
		// A worker that releases a task unstarted has not shown that it knows the task.
		boolean unstarted = settlement instanceof Settlement.Release release && !release.begun();
		// A report leaves the stored task as it is.
		boolean report = settlement instanceof Settlement.ReportUsage || settlement instanceof Settlement.ReportStop;
		if (!unstarted && !report) {
			this.task.unknownSince = null;
		}
		return settlement.accept(this);
	}

	@Override
	public SettlementResult finish(Settlement.Finish finish) {
		this.broker.endTask(this.queue, this.task, finish.result(), finish.outcome(), false);
		return APPLIED;
	}

	@Override
	public SettlementResult retryLater(Settlement.RetryLater retry) {
		this.task.data = retry.data();
		this.queue.delay(this.task, TaskState.RETRY, this.now.plus(retry.delay()), this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult postpone(Settlement.Postpone postpone) {
		this.task.unknownSince = postpone.unknownSince();
		this.queue.delay(this.task, TaskState.SCHEDULED, this.now.plus(postpone.delay()), this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult release(Settlement.Release release) {
		this.queue.release(this.task, release.begun(), this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult deadLetter(Settlement.DeadLetter deadLetter) {
		this.queue.deadLetters.add(this.queue.name, deadLetter, this.now);
		byte[] outcome = TaskResult
			.failure(TaskState.DEAD_LETTERED, StoredError.parse(deadLetter.error(), deadLetter.trace()))
			.encode(deadLetter.taskId());
		this.broker.endTask(this.queue, this.task, deadLetter.result(), outcome, true);
		return APPLIED;
	}

	@Override
	public SettlementResult start(Settlement.Start start) {
		this.queue.start(this.task);
		this.task.leaseExpiresAt = this.now.plus(this.lease);
		return new SettlementResult.Started(this.task.receipt());
	}

	@Override
	public SettlementResult suspend(Settlement.Suspend suspend) {
		// An input may have ended the wait while the task's method was unwinding. Nothing
		// would wake the task after that, so it is due at once.
		boolean waiting = this.queue.workflowLinks.openJournal(this.task.id).currentWaitCursor != null;
		Instant due = waiting ? Objects.requireNonNullElse(suspend.deadline(), Instant.MAX) : this.now;
		this.queue.delay(this.task, TaskState.WAITING, due, this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult throttle(Settlement.Throttle throttle) {
		this.queue.throttle(this.task, throttle.permitRequest(), this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult reportUsage(Settlement.ReportUsage usage) {
		this.queue.buckets.reportUsage(this.task, usage, this.now);
		return APPLIED;
	}

	@Override
	public SettlementResult reportStop(Settlement.ReportStop stop) {
		return new SettlementResult.LeaseLost();
	}

}
