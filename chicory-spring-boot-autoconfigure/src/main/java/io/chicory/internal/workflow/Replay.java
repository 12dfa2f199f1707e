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
import io.chicory.internal.message.EntryKind;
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
final class Replay {

	private static final int MOST_NAMES = 10_000;

	private static final int MOST_REFUSALS = 10;

	private static final long FIRST_PAUSE_MILLIS = 10;

	private static final long LONGEST_PAUSE_MILLIS = 1_000;

	private final Run run;

	private final JournalStore store;

	private final Set<String> names = ConcurrentHashMap.newKeySet();

	private final Journal journal;

	private volatile boolean repeating;

	private volatile boolean suspended;

	// Whether this run has changed which entry the store takes for the last.
	private volatile boolean movedLast;

	Replay(Run run, JournalStore store) {
		this.run = run;
		this.store = store;
		this.journal = read(null);
		this.repeating = !this.journal.last().isEmpty();
	}

	/**
	 * Tells whether an earlier run has been past this point.
	 */
	boolean isRepeating() {
		return this.repeating;
	}

	/**
	 * Takes a name for this run, and returns the entry's.
	 */
	String reach(EntryKind kind, String name) {
		this.run.checkGoesOn();
		String entry;
		try {
			entry = kind.entry(name);
		}
		catch (IllegalArgumentException ex) {
			throw refuse(ex.getMessage());
		}
		if (!this.names.add(name)) {
			throw refuse("It uses the name " + Names.quote(name)
					+ " twice in one run. Give each step and wait its own, such as one with a loop's counter");
		}
		if (this.names.size() > MOST_NAMES) {
			throw refuse("It has more than " + MOST_NAMES + " steps and waits. Split the work among child tasks");
		}
		if (entry.equals(this.journal.last())
				|| (stored(entry).value() == null && !stored(entry).waiting().isOpened())) {
			this.repeating = false;
		}
		return entry;
	}

	/**
	 * Returns an entry as it was when this run first looked at the journal.
	 */
	Journal.Entry stored(String entry) {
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
			this.run.checkGoesOn();
		}
		String known = stored(entry).value();
		if (known == null) {
			persist(() -> this.store.record(this.run.lease(), entry, value), true);
			this.movedLast = true;
		}
		return Objects.requireNonNullElse(known, value);
	}

	/**
	 * Returns a wait that is over, with all its arrivals, or else suspends the task.
	 */
	Journal.Entry await(String entry, int needed, @Nullable Duration timeout, boolean approval) {
		return await(entry, needed, timeout, approval, (wait) -> {
		});
	}

	/** Does the same, and tells of the wait if this run is the one that opens it. */
	Journal.Entry await(String entry, int needed, @Nullable Duration timeout, boolean approval,
			Consumer<Journal.Wait> opened) {
		Journal.Entry known = stored(entry);
		Journal.Wait wait = known.waiting();
		// After an entry that a deploy added before this one, the store would think that
		// the task had gone past it, and refuse a replayed child's outcome.
		if (!wait.over() || !wait.isOpened() || (this.movedLast && entry.equals(this.journal.last()))) {
			wait = persist(() -> this.store.await(this.run.lease(), entry, needed, timeout, approval), true);
			this.movedLast = true;
		}
		if (!known.waiting().isOpened()) {
			opened.accept(wait);
		}
		if (!wait.over()) {
			Error suspension = this.run.suspend(wait.deadline());
			this.suspended = true;
			throw suspension;
		}
		List<Journal.Arrived> arrivals = (known.arrivals().size() == wait.count()) ? known.arrivals()
				: read(entry).entry(entry).arrivals();
		if (arrivals.size() != wait.count()) {
			// Only the task's end takes arrivals away.
			throw this.run.leaseLost();
		}
		return new Journal.Entry(known.value(), known.recordedAt(), wait, arrivals);
	}

	/**
	 * Stores children. A full queue is the task's to handle, or to be retried for.
	 */
	void spawn(String entry, String family, String queue, Map<String, NewTask> children) {
		this.run.checkGoesOn();
		persist(() -> this.store.spawn(this.run.lease(), entry, family, queue, children), false);
	}

	/**
	 * Fails the task for good, over a mistake that a retry would only repeat.
	 */
	Error refuse(@Nullable String reason) {
		return this.run.failForGood(
				new TaskValidationException("Task '" + this.run.taskName() + "' cannot go on. " + reason + "."));
	}

	private Journal read(@Nullable String entry) {
		return persist(() -> this.store.read(this.run.lease(), entry), true);
	}

	// Giving up would repeat a step that is done, so this waits for as long as the
	// attempt may run.
	private <T> T persist(Supplier<CompletableFuture<T>> request, boolean fullIsFinal) {
		int refusals = 0;
		for (long pause = FIRST_PAUSE_MILLIS;; pause = Math.min(pause * 2, LONGEST_PAUSE_MILLIS)) {
			try {
				return Futures.await(request.get());
			}
			catch (StoreException ex) {
				if (ex.kind() == StoreException.Kind.LEASE_LOST) {
					throw this.run.leaseLost();
				}
				if (ex.kind() == StoreException.Kind.FULL) {
					if (fullIsFinal) {
						throw refuse(ex.getMessage());
					}
					throw ex;
				}
				if (ex.kind() == StoreException.Kind.REFUSED && ++refusals == MOST_REFUSALS) {
					throw ex;
				}
			}
			this.run.checkGoesOn();
			new CompletableFuture<Boolean>().completeOnTimeout(true, pause, TimeUnit.MILLISECONDS).join();
		}
	}

}
