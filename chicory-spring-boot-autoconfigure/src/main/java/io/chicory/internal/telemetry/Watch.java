package io.chicory.internal.telemetry;

import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import io.micrometer.observation.Observation;
import io.micrometer.observation.Observation.Scope;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.support.ThrottledLog;

/**
 * An observation under way, or none. Handlers are the application's code, and one that
 * throws must cost no task.
 */
public final class Watch {

	static final Watch NONE = new Watch(Observation.NOOP, (outcome) -> {
	});

	private static final ThrottledLog log = new ThrottledLog(Watch.class);

	private final Observation observation;

	private final Consumer<String> outcome;

	private Watch(Observation observation, Consumer<String> outcome) {
		this.observation = observation;
		this.outcome = outcome;
	}

	static Watch start(Supplier<Observation> observation, Consumer<String> outcome) {
		try {
			return new Watch(observation.get().start(), outcome);
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
			return NONE;
		}
	}

	public boolean isOn() {
		return !equals(NONE);
	}

	/**
	 * Makes it this thread's current observation, until the scope is {@linkplain #leave
	 * left}.
	 */
	public @Nullable Scope enter() {
		try {
			return isOn() ? this.observation.openScope() : null;
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
			return null;
		}
	}

	public void leave(@Nullable Scope scope) {
		if (scope != null) {
			guard(scope::close);
		}
	}

	public void outcome(String label, @Nullable Throwable cause) {
		this.outcome.accept(label);
		if (cause != null && isOn()) {
			guard(() -> this.observation.error(cause));
		}
	}

	public void stop() {
		if (isOn()) {
			guard(this.observation::stop);
		}
	}

	private static void guard(Runnable call) {
		try {
			call.run();
		}
		catch (RuntimeException | LinkageError ex) {
			warn(ex);
		}
	}

	private static void warn(Throwable failure) {
		log.warn("An observation's handler or convention failed with " + failure.getClass().getName()
				+ Stream.of(failure.getStackTrace()).findFirst().map((frame) -> " at " + frame).orElse("")
				+ ". The task is not affected");
	}

}
