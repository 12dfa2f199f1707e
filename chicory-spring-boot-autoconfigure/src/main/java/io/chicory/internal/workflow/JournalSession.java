package io.chicory.internal.workflow;

import java.time.Duration;
import java.time.Instant;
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

import org.springframework.util.backoff.BackOffExecution;
import org.springframework.util.backoff.ExponentialBackOff;

import io.chicory.TaskValidationException;
import io.chicory.internal.codec.CodecException;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Names;

/**
 * Reads and writes a workflow's journal for one attempt. The journal is the stored record
 * of the task's finished steps and its waits. The session reads it once, tracks which
 * entries the attempt has reached, and retries each request with a backoff while the
 * broker is unreachable.
 */
final class JournalSession {

	private static final int MAX_NAMES = 10_000;

	private static final int MAX_REFUSALS = 10;

	private static final ExponentialBackOff BACKOFF = new ExponentialBackOff(10, 2);

	static {
		BACKOFF.setMaxInterval(1_000);
	}

	private final AttemptControl attempt;

	private final JournalStore store;

	private final Set<String> names = ConcurrentHashMap.newKeySet();

	private final Journal journal;

	private volatile boolean catchingUp;

	private volatile boolean suspended;

	// Whether this attempt has changed which entry the store regards as the last written.
	private volatile boolean lastEntryChanged;

	JournalSession(AttemptControl attempt, JournalStore store) {
		this.attempt = attempt;
		this.store = store;
		this.journal = read(null);
		this.catchingUp = !this.journal.lastWrittenName().isEmpty();
	}

	/**
	 * Tells whether the attempt is still passing over code that an earlier attempt ran.
	 */
	boolean isCatchingUp() {
		return this.catchingUp;
	}

	/**
	 * Notes that the attempt has reached a step or wait, whose name must be unique in the
	 * workflow.
	 * @return the name of its journal entry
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
	 * Returns an entry as it was when this attempt first read the journal.
	 */
	Journal.JournalEntry stored(String entry) {
		return this.journal.entry(entry);
	}

	/**
	 * Records an entry's value, unless an earlier attempt has recorded one.
	 * @return the value that the journal holds
	 */
	String record(String entry, String value) {
		if (this.suspended) {
			// The step caught the suspension of a wait inside it. The step has not
			// finished, and must not be recorded.
			this.attempt.throwIfEnded();
		}
		String known = stored(entry).value();
		if (known == null) {
			sendWithRetry(() -> this.store.recordStep(this.attempt.lease(), entry, value));
			this.lastEntryChanged = true;
		}
		return Objects.requireNonNullElse(known, value);
	}

	/**
	 * Returns the entry of a wait that is over, with all its inputs. If the wait is not
	 * over, this suspends the task by throwing an error.
	 */
	Journal.JournalEntry await(String entry, int needed, @Nullable Duration timeout, boolean approval) {
		return await(entry, needed, timeout, approval, (wait) -> {
		});
	}

	/**
	 * Awaits in the same way, and calls {@code onOpened} if this attempt opens the wait.
	 */
	Journal.JournalEntry await(String entry, int needed, @Nullable Duration timeout, boolean approval,
			Consumer<Journal.WaitState> onOpened) {
		Journal.JournalEntry known = stored(entry);
		Journal.WaitState wait = known.waitState();
		// A wait that is over is opened again if this attempt has written an entry before
		// it, as happens when a deploy adds a step. The store would otherwise think that
		// the task had passed the wait, and refuse the outcome of a replayed child.
		if (!wait.over() || !wait.isOpened()
				|| (this.lastEntryChanged && entry.equals(this.journal.lastWrittenName()))) {
			wait = sendWithRetry(() -> this.store.openWait(this.attempt.lease(), entry, needed, timeout, approval));
			this.lastEntryChanged = true;
		}
		if (!known.waitState().isOpened()) {
			onOpened.accept(wait);
		}
		if (!wait.over()) {
			throw suspend(wait.deadline());
		}
		List<Journal.ReceivedInput> inputs = (known.inputs().size() == wait.inputCount()) ? known.inputs()
				: read(entry).entry(entry).inputs();
		if (inputs.size() != wait.inputCount()) {
			// Inputs are removed only when the task ends, so this attempt has lost it.
			throw this.attempt.leaseLost();
		}
		return new Journal.JournalEntry(known.value(), known.recordedAt(), wait, inputs, known.enqueuedChildren());
	}

	/**
	 * Enqueues child tasks as far as there is room.
	 * @return how many of them, from the first on, have been enqueued
	 */
	int enqueueChildren(String entry, String groupId, String queue, Map<String, NewTask> children) {
		this.attempt.throwIfEnded();
		return sendWithRetry(() -> this.store.enqueueChildren(this.attempt.lease(), entry, groupId, queue, children));
	}

	/**
	 * Suspends the task until a queue may have room for more of its children.
	 * @param enqueued how many children the next attempt can skip
	 * @return the error that ends the attempt, for the caller to throw
	 */
	Error awaitRoom(String entry, String queue, int enqueued) {
		return suspend(sendWithRetry(() -> this.store.awaitRoom(this.attempt.lease(), entry, queue, enqueued)));
	}

	/** Lets the next tasks that wait for room in a queue have their turn. */
	void stopAwaitingRoom(String queue) {
		sendWithRetry(() -> this.store.stopAwaitingRoom(this.attempt.lease(), queue));
	}

	private Error suspend(@Nullable Instant deadline) {
		Error suspension = this.attempt.suspend(deadline);
		this.suspended = true;
		return suspension;
	}

	/**
	 * Fails the task without a retry, for a mistake that a retry would only repeat.
	 * @return the error that ends the attempt, for the caller to throw
	 */
	Error failInvalid(@Nullable String reason) {
		return this.attempt.failWithoutRetry(
				new TaskValidationException("Task '" + this.attempt.taskName() + "' cannot go on. " + reason + "."));
	}

	private Journal read(@Nullable String entry) {
		return sendWithRetry(() -> this.store.read(this.attempt.lease(), entry));
	}

	// Giving up would make a later attempt repeat a step that has run. So this keeps
	// trying until the attempt is stopped, unless the broker keeps refusing the request.
	private <T> T sendWithRetry(Supplier<CompletableFuture<T>> request) {
		int refusals = 0;
		BackOffExecution backoff = BACKOFF.start();
		while (true) {
			try {
				return Futures.await(request.get());
			}
			catch (CodecException ex) {
				throw this.attempt.putBack(ex);
			}
			catch (StoreException ex) {
				if (ex.reason() == StoreException.Reason.LEASE_LOST) {
					throw this.attempt.leaseLost();
				}
				if (ex.reason() == StoreException.Reason.FULL) {
					throw failInvalid(ex.getMessage());
				}
				if (ex.reason() == StoreException.Reason.REFUSED && ++refusals == MAX_REFUSALS) {
					throw ex;
				}
			}
			this.attempt.throwIfEnded();
			// Unlike Thread.sleep, this neither ends on an interrupt nor clears the flag.
			new CompletableFuture<Boolean>().completeOnTimeout(true, backoff.nextBackOff(), TimeUnit.MILLISECONDS)
				.join();
		}
	}

}
