package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Describes how one attempt of a task ended: it succeeded, will be retried, failed for
 * the last time, snoozed, was suspended or was interrupted.
 */
sealed interface Outcome {

	/** Returns the value of the outcome tag in meters and observations. */
	String label();

	/** Returns why the attempt failed, if it did. */
	default @Nullable Throwable cause() {
		return null;
	}

	/** The task returned a result, which is held as JSON. */
	record Succeeded(String result, List<String> warnings) implements Outcome {

		@Override
		public String label() {
			return "success";
		}

	}

	/** The attempt failed, and the task runs again after a delay. */
	record RetryLater(Duration delay, Throwable cause) implements Outcome {

		@Override
		public String label() {
			return "retry";
		}

	}

	/** The task asked to run again after a delay, which is not a failure. */
	record Snoozed(Duration delay) implements Outcome {

		@Override
		public String label() {
			return "snoozed";
		}

	}

	/** The attempt failed, and the task is not retried. */
	record Failed(Throwable cause) implements Outcome {

		@Override
		public String label() {
			return "failure";
		}

	}

	/**
	 * The workflow has reached a wait, and resumes when the wait is over.
	 *
	 * @param deadline when the wait times out, if it has a timeout
	 */
	record Suspended(@Nullable Instant deadline) implements Outcome {

		@Override
		public String label() {
			return "suspended";
		}

	}

	/**
	 * The task was cancelled, lost its lease, was stopped by a shutdown, or could not
	 * decode its journal.
	 */
	record Interrupted() implements Outcome {

		@Override
		public String label() {
			return "interrupted";
		}

	}

}
