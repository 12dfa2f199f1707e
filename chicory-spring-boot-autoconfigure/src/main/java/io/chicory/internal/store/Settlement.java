package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

/**
 * What a worker asks the broker to do with a delivery.
 */
public sealed interface Settlement {

	Delivery delivery();

	/** Calls the visitor's method for this kind of settlement. */
	<R> R accept(Visitor<R> visitor);

	/** Returns roughly how many bytes this sends. */
	default int size() {
		return 0;
	}

	/**
	 * A settlement after which the task does not run again.
	 */
	sealed interface Ending extends Settlement {

		String taskId();

		byte @Nullable [] result();

	}

	/**
	 * Ends the task.
	 *
	 * @param delivery the delivery
	 * @param taskId the id that the result is stored under
	 * @param result what to store, if anything
	 * @param outcome for a child, the result for its parent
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
	 * Delays the task for its next attempt, in the state {@code RETRY}.
	 *
	 * @param delivery the delivery
	 * @param taskId the task's id
	 * @param delay the wait
	 * @param data the message for that attempt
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
	 * Delays the task unchanged, in the state {@code SCHEDULED}.
	 *
	 * @param delivery the delivery
	 * @param taskId the task's id
	 * @param delay the wait
	 * @param unknownSince when a worker first did not know the task, if that is the
	 * reason
	 */
	record Postpone(Delivery delivery, String taskId, Duration delay,
			@Nullable Instant unknownSince) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.postpone(this);
		}

	}

	/**
	 * Makes the task ready again, unchanged. It has had its turn, so it waits with the
	 * tasks of high priority, or at its old place in its limit's line.
	 *
	 * @param delivery the delivery
	 * @param begun whether its method was called. If not, its limit counts no use
	 */
	record Release(Delivery delivery, boolean begun) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.release(this);
		}

	}

	/**
	 * Ends the task as a dead letter, with its message unchanged.
	 *
	 * @param delivery the delivery
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param retries the retries that it spent
	 * @param error the exception's class name and message
	 * @param trace the stack trace
	 * @param result what to store as its result
	 */
	record DeadLetter(Delivery delivery, String taskId, String taskName, int retries, String error, String trace,
			byte[] result) implements Ending {

		@Override
		public int size() {
			return this.trace.length() + this.result.length;
		}

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.deadLetter(this);
		}

	}

	/**
	 * Acknowledges an at-most-once task before it runs. The consumer keeps a lease on it
	 * under a new receipt, so that it can still be seen, cancelled and settled, and
	 * whoever recovers it finds it {@linkplain Delivery#started() started}.
	 *
	 * @param delivery the delivery
	 */
	record Start(Delivery delivery) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.start(this);
		}

	}

	/**
	 * Holds the task unchanged, in the state {@code WAITING}, until the wait that it last
	 * {@linkplain JournalStore#openWait opened} is over.
	 *
	 * @param delivery the delivery
	 * @param deadline that wait's deadline
	 */
	record Suspend(Delivery delivery, @Nullable Instant deadline) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.suspend(this);
		}

	}

	/**
	 * Puts a task that came without a ticket in its limit's line, by the time that it
	 * became ready.
	 *
	 * @param delivery the delivery
	 * @param taskId the task's id
	 * @param permitRequest what it asks of the limit
	 */
	record Throttle(Delivery delivery, String taskId, PermitRequest permitRequest) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.throttle(this);
		}

	}

	/**
	 * Tells a task's limit that it has started, which begins the period that it counts
	 * for. The lease goes on.
	 *
	 * @param delivery the delivery
	 * @param cost what the attempt really cost; given at most once
	 * @param pause for how long no task may pass the limit, with any key
	 */
	record ReportUsage(Delivery delivery, @Nullable Long cost, Duration pause) implements Settlement {

		@Override
		public <R> R accept(Visitor<R> visitor) {
			return visitor.reportUsage(this);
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

	}

}
