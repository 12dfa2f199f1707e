package io.chicory.internal.telemetry;

import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import io.micrometer.observation.Observation;
import io.micrometer.observation.Observation.Scope;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.support.ThrottledLog;

/**
 * Wraps a Micrometer observation so that a handler or convention that throws is logged
 * and does not fail the task. When nothing is observed, every method does nothing.
 */
public final class SafeObservation {

	static final SafeObservation NONE = new SafeObservation(Observation.NOOP, (outcome) -> {
	});

	private static final ThrottledLog log = new ThrottledLog(SafeObservation.class);

	private final Observation observation;

	private final Consumer<String> outcomeSetter;

	private SafeObservation(Observation observation, Consumer<String> outcomeSetter) {
		this.observation = observation;
		this.outcomeSetter = outcomeSetter;
	}

	static SafeObservation start(Supplier<Observation> observation, Consumer<String> outcome) {
		try {
			return new SafeObservation(observation.get().start(), outcome);
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
			return NONE;
		}
	}

	public boolean isActive() {
		return !equals(NONE);
	}

	/**
	 * Makes this the calling thread's current observation, until the returned scope is
	 * passed to {@link #closeScope}.
	 */
	public @Nullable Scope openScope() {
		try {
			return isActive() ? this.observation.openScope() : null;
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
			return null;
		}
	}

	public void closeScope(@Nullable Scope scope) {
		if (scope != null) {
			runSafely(scope::close);
		}
	}

	/** Sets the {@code outcome} key, and records the error if there is one. */
	public void recordOutcome(String label, @Nullable Throwable cause) {
		this.outcomeSetter.accept(label);
		if (cause != null && isActive()) {
			runSafely(() -> this.observation.error(cause));
		}
	}

	public void stop() {
		if (isActive()) {
			runSafely(this.observation::stop);
		}
	}

	private static void runSafely(Runnable call) {
		try {
			call.run();
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
		}
	}

	// The exception's message is left out, because it may quote task data.
	private static void warn(Throwable failure) {
		log.warn("An observation's handler or convention failed with " + failure.getClass().getName()
				+ Stream.of(failure.getStackTrace()).findFirst().map((frame) -> " at " + frame).orElse("")
				+ ". The task is not affected");
	}

}
