package io.chicory.internal.workflow;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskValidationException;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Names;

/**
 * One run's way through its task's journal: which names it has passed, whether it is
 * still repeating what an earlier run did, and writes that outlast an outage.
 */
final class JournalSession {

	private static final int MAX_NAMES = 10_000;

	private static final int MAX_REFUSALS = 10;

	private static final long INITIAL_BACKOFF_MILLIS = 10;

	private static final long MAX_BACKOFF_MILLIS = 1_000;

	private final AttemptControl attempt;

	private final JournalStore store;

	private final Set<String> names = ConcurrentHashMap.newKeySet();

	private final Journal journal;

	private volatile boolean catchingUp;

	private volatile boolean suspended;

	// Whether this run has changed which entry the store takes for the last.
	private volatile boolean lastEntryChanged;

	JournalSession(AttemptControl attempt, JournalStore store) {
		this.attempt = attempt;
		this.store = store;
		this.journal = read(null);
		this.catchingUp = !this.journal.lastWrittenName().isEmpty();
	}

	/**
	 * Tells whether an earlier run has been past this point.
	 */
	boolean isCatchingUp() {
		return this.catchingUp;
	}

	/**
	 * Takes a name for this run, and returns the entry's.
	 */
	String reach(JournalEntryKind kind, String name) {
		this.attempt.throwIfEnded();
		String entry;
		try {
			entry = kind.entryName(name);
		}
		catch (IllegalArgumentException ex) {
			throw failInvalid(ex.getMessage());
		}
		if (!this.names.add(name)) {
			throw failInvalid("It uses the name " + Names.quote(name)
					+ " twice in one run. Give each step and wait its own, such as one with a loop's counter");
		}
		if (this.names.size() > MAX_NAMES) {
			throw failInvalid("It has more than " + MAX_NAMES + " steps and waits. Split the work among child tasks");
		}
		if (entry.equals(this.journal.lastWrittenName())
				|| (stored(entry).value() == null && !stored(entry).waitState().isOpened())) {
			this.catchingUp = false;
		}
		return entry;
	}

	/**
	 * Returns an entry as it was when this run first looked at the journal.
	 */
	Journal.JournalEntry stored(String entry) {
		return this.journal.entry(entry);
	}

	/**
	 * Returns an entry's value, which is this one unless an earlier run has recorded
	 * another.
	 */
	String record(String entry, String value) {
		if (this.suspended) {
			// A step has swallowed the suspension of a wait inside it, so it has not
			// finished.
			this.attempt.throwIfEnded();
		}
		String known = stored(entry).value();
		if (known == null) {
			sendWithRetry(() -> this.store.recordStep(this.attempt.lease(), entry, value), true);
			this.lastEntryChanged = true;
		}
		return Objects.requireNonNullElse(known, value);
	}

	/**
	 * Returns a wait that is over, with all its arrivals, or else suspends the task.
	 */
	Journal.JournalEntry await(String entry, int needed, @Nullable Duration timeout, boolean approval) {
		return await(entry, needed, timeout, approval, (wait) -> {
		});
	}

	/** Does the same, and tells of the wait if this run is the one that opens it. */
	Journal.JournalEntry await(String entry, int needed, @Nullable Duration timeout, boolean approval,
			Consumer<Journal.WaitState> onOpened) {
		Journal.JournalEntry known = stored(entry);
		Journal.WaitState wait = known.waitState();
		// After an entry that a deploy added before this one, the store would think that
		// the task had gone past it, and refuse a replayed child's outcome.
		if (!wait.over() || !wait.isOpened()
				|| (this.lastEntryChanged && entry.equals(this.journal.lastWrittenName()))) {
			wait = sendWithRetry(() -> this.store.openWait(this.attempt.lease(), entry, needed, timeout, approval),
					true);
			this.lastEntryChanged = true;
		}
		if (!known.waitState().isOpened()) {
			onOpened.accept(wait);
		}
		if (!wait.over()) {
			Error suspension = this.attempt.suspend(wait.deadline());
			this.suspended = true;
			throw suspension;
		}
		List<Journal.ReceivedInput> inputs = (known.inputs().size() == wait.inputCount()) ? known.inputs()
				: read(entry).entry(entry).inputs();
		if (inputs.size() != wait.inputCount()) {
			// Only the task's end takes arrivals away.
			throw this.attempt.leaseLost();
		}
		return new Journal.JournalEntry(known.value(), known.recordedAt(), wait, inputs);
	}

	/**
	 * Stores children. A full queue is the task's to handle, or to be retried for.
	 */
	void enqueueChildren(String entry, String groupId, String queue, Map<String, NewTask> children) {
		this.attempt.throwIfEnded();
		sendWithRetry(() -> this.store.enqueueChildren(this.attempt.lease(), entry, groupId, queue, children), false);
	}

	/**
	 * Fails the task for good, over a mistake that a retry would only repeat.
	 */
	Error failInvalid(@Nullable String reason) {
		return this.attempt.failWithoutRetry(
				new TaskValidationException("Task '" + this.attempt.taskName() + "' cannot go on. " + reason + "."));
	}

	private Journal read(@Nullable String entry) {
		return sendWithRetry(() -> this.store.read(this.attempt.lease(), entry), true);
	}

	// Giving up would repeat a step that is done, so this waits for as long as the
	// attempt may run.
	private <T> T sendWithRetry(Supplier<CompletableFuture<T>> request, boolean fullIsFinal) {
		int refusals = 0;
		for (long pause = INITIAL_BACKOFF_MILLIS;; pause = Math.min(pause * 2, MAX_BACKOFF_MILLIS)) {
			try {
				return Futures.await(request.get());
			}
			catch (StoreException ex) {
				if (ex.reason() == StoreException.Reason.LEASE_LOST) {
					throw this.attempt.leaseLost();
				}
				if (ex.reason() == StoreException.Reason.FULL) {
					if (fullIsFinal) {
						throw failInvalid(ex.getMessage());
					}
					throw ex;
				}
				if (ex.reason() == StoreException.Reason.REFUSED && ++refusals == MAX_REFUSALS) {
					throw ex;
				}
			}
			this.attempt.throwIfEnded();
			new CompletableFuture<Boolean>().completeOnTimeout(true, pause, TimeUnit.MILLISECONDS).join();
		}
	}

}
