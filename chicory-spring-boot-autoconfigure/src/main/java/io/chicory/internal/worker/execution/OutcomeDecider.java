package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.RetryPolicy;
import io.chicory.internal.message.Message;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskDefinition;

/**
 * Decides the {@link Outcome} of one attempt. It collects what the task chooses through
 * its context while it runs, and weighs that against how its method ended and whether the
 * attempt was told to stop.
 */
final class OutcomeDecider {

	private static final int MAX_WARNINGS = 100;

	private static final int MAX_WARNING_LENGTH = 2_000;

	private final Message message;

	private final TaskDefinition definition;

	private final RetryPolicy policy;

	private final Supplier<RandomGenerator> jitter;

	// Replaced on each warning, so that a task with no warnings allocates no list.
	private List<String> warnings = List.of();

	// Set when the task ends its own attempt: by a retry, a snooze, fail() or a
	// suspension.
	private @Nullable Outcome chosen;

	OutcomeDecider(Message message, TaskDefinition definition, Supplier<RandomGenerator> jitter) {
		this.message = message;
		this.definition = definition;
		this.policy = Objects.requireNonNullElse(message.retry(), definition.info().retry());
		this.jitter = jitter;
	}

	int maxRetries() {
		return this.policy.maxRetries();
	}

	@Nullable Duration timeout() {
		return (this.message.timeout() != null) ? this.message.timeout() : this.definition.info().timeout();
	}

	/**
	 * Records the outcome that the task has chosen, unless it has chosen one before.
	 * @return the error that ends the attempt, for the caller to throw
	 */
	synchronized AttemptEnded choose(Outcome outcome) {
		if (this.chosen == null) {
			this.chosen = outcome;
		}
		return new AttemptEnded();
	}

	/**
	 * Chooses a retry, or a failure if no retry is left.
	 * @param delay the task's own delay, or {@code null} for that of its policy
	 */
	AttemptEnded chooseRetry(@Nullable Duration delay) {
		int retries = this.message.retries();
		if (retries >= maxRetries()) {
			return choose(new Outcome.Failed(new ChicoryException("The task asked for a retry, but had none left.")));
		}
		Duration wait = (delay != null) ? delay : Retries.delay(this.policy, retries + 1, this.jitter.get());
		return choose(new Outcome.RetryLater(wait, new ChicoryException("The task asked for a retry.")));
	}

	synchronized boolean hasChosen() {
		return this.chosen != null;
	}

	synchronized void warn(String warning) {
		if (this.warnings.size() < MAX_WARNINGS) {
			String shortened = warning.substring(0, Math.min(warning.length(), MAX_WARNING_LENGTH));
			this.warnings = Stream.concat(this.warnings.stream(), Stream.of(shortened)).toList();
		}
	}

	/**
	 * Decides how the attempt ended. A stop takes precedence over an outcome that the
	 * task chose through its context, and that over what the method returned or threw.
	 */
	Outcome decide(LeasedTask.@Nullable StopReason stop, @Nullable Object value, @Nullable Throwable thrown) {
		Outcome choice;
		List<String> warned;
		synchronized (this) {
			choice = this.chosen;
			warned = this.warnings;
		}
		// A task that has suspended itself or snoozed has done this attempt's work.
		// So a late timeout or shutdown changes nothing.
		if (stop != LeasedTask.StopReason.LEASE_LOST
				&& (choice instanceof Outcome.Suspended || choice instanceof Outcome.Snoozed)) {
			return choice;
		}
		if (stop == LeasedTask.StopReason.TIMEOUT) {
			return afterFailure(timedOut(thrown));
		}
		if (stop != null) {
			return new Outcome.Interrupted();
		}
		if (choice != null) {
			return choice;
		}
		if (thrown != null) {
			return afterFailure(thrown);
		}
		try {
			return new Outcome.Succeeded(this.definition.writeResult(value), warned);
		}
		catch (RuntimeException ex) {
			// A retry would repeat finished work, and fail on its result again.
			return new Outcome.Failed(ex);
		}
	}

	private Throwable timedOut(@Nullable Throwable thrown) {
		TimeoutException timeout = new TimeoutException(
				"The task ran longer than " + Durations.describe(Objects.requireNonNull(timeout())) + ".");
		if (thrown != null) {
			// The stack trace of this exception shows where the task was interrupted.
			timeout.addSuppressed(thrown);
		}
		return timeout;
	}

	private Outcome afterFailure(Throwable cause) {
		return Retries.afterFailure(cause, this.policy, this.message.retries(), this.jitter.get());
	}

}
