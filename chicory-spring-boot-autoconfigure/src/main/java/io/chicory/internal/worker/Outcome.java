package io.chicory.internal.worker;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * How an attempt ended.
 */
sealed interface Outcome {

	/** Names the kind of outcome, for meters. */
	String label();

	/** Returns why the attempt failed, if it did. */
	default @Nullable Throwable cause() {
		return null;
	}

	record Succeeded(String result, List<String> warnings) implements Outcome {

		@Override
		public String label() {
			return "success";
		}

	}

	record RetryLater(Duration delay, Throwable cause) implements Outcome {

		@Override
		public String label() {
			return "retry";
		}

	}

	record Failed(Throwable cause) implements Outcome {

		@Override
		public String label() {
			return "failure";
		}

	}

	/**
	 * It waits for something, until a deadline at the latest.
	 *
	 * @param deadline the deadline, if any
	 */
	record Suspended(@Nullable Instant deadline) implements Outcome {

		@Override
		public String label() {
			return "suspended";
		}

	}

	/**
	 * It was cancelled, lost its lease, or was cut short by a shutdown.
	 */
	record Interrupted() implements Outcome {

		@Override
		public String label() {
			return "interrupted";
		}

	}

}
