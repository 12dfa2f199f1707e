package io.chicory.test;

import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

import io.chicory.ChicoryException;
import io.chicory.TaskContext;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Unchecked;

/**
 * Keeps the state of one task run under a {@link TestTaskContext}: the stubbed results of
 * the waits, the step and wait names used so far, and whether the task chose to retry, to
 * snooze or to fail.
 */
final class StubbedRun {

	private final Map<String, Supplier<Object>> stubs = new ConcurrentHashMap<>();

	private final Set<String> usedNames = ConcurrentHashMap.newKeySet();

	private @Nullable ChosenOutcome outcome;

	void stub(JournalEntryKind kind, String name, Supplier<Object> stub) {
		this.stubs.put(kind.entryName(name), stub);
	}

	Object stubbedValue(JournalEntryKind kind, String name, String setter) {
		Supplier<Object> stub = this.stubs.get(kind.entryName(name));
		if (stub == null) {
			throw new AssertionError("The task waits for " + Names.quote(name)
					+ ", which the test has not answered. Call " + setter + " on its TestTaskContext.");
		}
		return stub.get();
	}

	/**
	 * Begins a step or a wait. As in a worker, an invalid or repeated name fails the
	 * task, and a task that has already chosen its outcome cannot continue.
	 */
	void enter(JournalEntryKind kind, String name) {
		outcome().ifPresent((chosen) -> {
			throw new StubbedRunEnded(chosen);
		});
		try {
			Assert.isTrue(this.usedNames.add(kind.nameOf(kind.entryName(name))),
					() -> "It uses the name " + Names.quote(name) + " twice in one run");
		}
		catch (IllegalArgumentException ex) {
			throw fail(new TaskValidationException("The task cannot go on. " + ex.getMessage() + "."));
		}
	}

	Error retry(@Nullable Duration delay, boolean lastAttempt) {
		return lastAttempt ? fail(new ChicoryException("The task asked for a retry, but had none left."))
				: end(new ChosenOutcome(Kind.RETRY, delay, null));
	}

	Error snooze(Duration delay) {
		return end(new ChosenOutcome(Kind.SNOOZE, delay, null));
	}

	Error fail(Throwable cause) {
		return end(new ChosenOutcome(Kind.FAILURE, null, cause));
	}

	// The first choice stands, even if the task catches the error.
	private synchronized Error end(ChosenOutcome chosen) {
		this.outcome = Objects.requireNonNullElse(this.outcome, chosen);
		return new StubbedRunEnded(this.outcome);
	}

	private synchronized Optional<ChosenOutcome> outcome() {
		return Optional.ofNullable(this.outcome);
	}

	Optional<ChosenOutcome> outcome(Kind kind) {
		return outcome().filter((chosen) -> chosen.kind() == kind);
	}

	void run(TaskContext.Action task) {
		Unchecked.call(() -> {
			try {
				task.run();
				return true;
			}
			catch (StubbedRunEnded ex) {
				return false;
			}
		});
	}

	// Class.cast would refuse a boxed value for a primitive type.
	@SuppressWarnings("unchecked")
	static <T> T signalAs(String name, Object value, Class<T> type) {
		if (!ClassUtils.isAssignableValue(type, value)) {
			throw new TaskValidationException("Signal " + Names.quote(name) + " is a " + value.getClass().getName()
					+ ", but the task reads it as " + type.getName() + ".");
		}
		return (T) value;
	}

	/** Lists the ways in which a task can end its own attempt. */
	enum Kind {

		RETRY, SNOOZE, FAILURE

	}

	/**
	 * Records how a task under test chose to end its attempt.
	 *
	 * @param kind whether the task retries, snoozes or fails
	 * @param delay the delay that the task chose for its next attempt, if any
	 * @param failure why the task failed for good, if it did
	 */
	record ChosenOutcome(Kind kind, @Nullable Duration delay, @Nullable Throwable failure) {
	}

	/** Unwinds a task under test that has chosen its outcome. */
	private static final class StubbedRunEnded extends Error {

		StubbedRunEnded(ChosenOutcome outcome) {
			super("The task " + switch (outcome.kind()) {
				case RETRY -> "asked for a retry";
				case SNOOZE -> "snoozed";
				case FAILURE -> "failed for good";
			} + ". If the test expects that, call it through TestTaskContext.run.", outcome.failure());
		}

	}

}
