package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

/**
 * Tells the broker what to do with a {@link Delivery}: finish the task, retry it,
 * dead-letter it, release it and so on. Other message queues call this an
 * acknowledgement. There is one record for each kind.
 * <p>
 * A worker sends settlements with {@link QueueConsumer#settleAndFetch}. Every kind ends
 * the lease, except that {@link ReportUsage} keeps it, and {@link Start} replaces it with
 * a lease under a new receipt.
 */
public sealed interface Settlement {

	Delivery delivery();

	/** Calls the visitor's method for this kind of settlement. */
	<R> R accept(Visitor<R> visitor);

	/** Returns roughly how many bytes this settlement adds to a request. */
	default int size() {
		return 0;
	}

	/** Marks the settlements that end a task, so that it has no further attempt. */
	sealed interface Ending extends Settlement {

		String taskId();

		byte @Nullable [] result();

	}

	/**
	 * Ends the task, and stores its result.
	 *
	 * @param delivery the delivery to settle
	 * @param taskId the id under which the result is stored
	 * @param result the result to store, or {@code null} to store none
	 * @param outcome the result to deliver to the parent, if the task is a child
	 */
	record Finish(Delivery delivery, String taskId, byte @Nullable [] result,
			byte @Nullable [] outcome) implements Ending {

		@Override
		public int size() {
			return ((this.result != null) ? this.result.length : 0)
					+ ((this.outcome != null) ? this.outcome.length : 0);
		}

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.finish(this);
		}

	}

	/**
	 * Delays the task until its next attempt, in the state {@code RETRY}.
	 *
	 * @param delivery the delivery to settle
	 * @param taskId the task's id
	 * @param delay the backoff before the next attempt
	 * @param data the message for the next attempt
	 */
	record RetryLater(Delivery delivery, String taskId, Duration delay, byte[] data) implements Settlement {

		@Override
		public int size() {
			return this.data.length;
		}

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.retryLater(this);
		}

	}

	/**
	 * Delays the task with its message unchanged, in the state {@code SCHEDULED}. This
	 * uses up no retry.
	 *
	 * @param delivery the delivery to settle
	 * @param taskId the task's id
	 * @param delay how long the task is delayed
	 * @param unknownSince when a worker first found that it could not run the task,
	 * because it did not know the task's name or format. It is given only if that is the
	 * reason for postponing.
	 */
	record Postpone(Delivery delivery, String taskId, Duration delay,
			@Nullable Instant unknownSince) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.postpone(this);
		}

	}

	/**
	 * Returns the task to its queue unchanged, ready for any worker. The task has already
	 * waited for its turn, so it is fetched after the tasks of a higher priority but
	 * ahead of the backlog of its own. Only a task of high priority goes behind its
	 * backlog. A task with a limit returns to its old place in the bucket's waiting list.
	 *
	 * @param delivery the delivery to settle
	 * @param begun whether the task's method was called; if not, the delivery does not
	 * count against the task's limit
	 */
	record Release(Delivery delivery, boolean begun) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.release(this);
		}

	}

	/**
	 * Ends the task as a dead letter.
	 *
	 * @param delivery the delivery to settle
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param retries how many retries the task has used
	 * @param error the exception's class name and message
	 * @param trace the stack trace
	 * @param result the result to store, which need not repeat the trace
	 * @param data the message to keep, or {@code null} to keep the delivery's
	 */
	record DeadLetter(Delivery delivery, String taskId, String taskName, int retries, String error, String trace,
			byte[] result, byte @Nullable [] data) implements Ending {

		@Override
		public int size() {
			return this.trace.length() + this.result.length + ((this.data != null) ? this.data.length : 0);
		}

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.deadLetter(this);
		}

	}

	/**
	 * Acknowledges an at-most-once task before it runs. The consumer keeps a lease on the
	 * task under a new receipt, so that the task can still be inspected, cancelled and
	 * settled. A worker that recovers the task finds it {@linkplain Delivery#started()
	 * started}, and does not run it again.
	 *
	 * @param delivery the delivery to settle
	 */
	record Start(Delivery delivery) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.start(this);
		}

	}

	/**
	 * Suspends a workflow with its message unchanged, in the state {@code WAITING}, until
	 * the wait that it last {@linkplain JournalStore#openWait opened} is over.
	 *
	 * @param delivery the delivery to settle
	 * @param deadline that wait's deadline, if it has one
	 */
	record Suspend(Delivery delivery, @Nullable Instant deadline) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.suspend(this);
		}

	}

	/**
	 * Moves a task that needs a permit, but was enqueued without a permit request, to its
	 * bucket's waiting list. The task's place in the list follows from the time at which
	 * it became ready.
	 *
	 * @param delivery the delivery to settle
	 * @param taskId the task's id
	 * @param permitRequest the permit that the task needs
	 */
	record Throttle(Delivery delivery, String taskId, PermitRequest permitRequest) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.throttle(this);
		}

	}

	/**
	 * Reports to a task's limit that the task has started, and optionally what it cost.
	 * The first report begins the period for which the task counts against the limit. The
	 * lease continues.
	 *
	 * @param delivery the delivery that holds the permit
	 * @param cost the attempt's actual cost, which replaces the estimate; reported at
	 * most once
	 * @param pause how long the limit grants no permits, for any limit key
	 * @param keyPause how long the task's own bucket grants no permits
	 */
	record ReportUsage(Delivery delivery, @Nullable Long cost, Duration pause,
			Duration keyPause) implements Settlement {

		public ReportUsage(Delivery delivery, @Nullable Long cost, Duration pause) {
			this(delivery, cost, pause, Duration.ZERO);
		}

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.reportUsage(this);
		}

	}

	/**
	 * Reports that a task which has lost its lease is no longer running in this worker.
	 * If the task was cancelled, its run then stops counting against its limit. The
	 * result is always {@link SettlementResult.LeaseLost}.
	 *
	 * @param delivery the delivery whose lease is lost
	 */
	record ReportStop(Delivery delivery) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.reportStop(this);
		}

	}

	/**
	 * Handles each kind of settlement in a method of its own. Every broker implements
	 * this interface, so a new kind does not compile until every broker handles it.
	 *
	 * @param <R> the result of handling a settlement
	 */
	interface Visitor<R> {

		R finish(Finish finish);

		R retryLater(RetryLater retry);

		R postpone(Postpone postpone);

		R release(Release release);

		R deadLetter(DeadLetter deadLetter);

		R start(Start start);

		R suspend(Suspend suspend);

		R throttle(Throttle throttle);

		R reportUsage(ReportUsage usage);

		R reportStop(ReportStop stop);

	}

}
