package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Holds each task's journal, from its first write until the task's result expires, and
 * while the task is a dead letter. Every write is safe to repeat. One that takes a
 * {@link Lease} fails with {@link StoreException.Reason#LEASE_LOST} unless that still
 * holds, and one that has no room fails with {@link StoreException.Reason#FULL}. Names
 * have no control characters, and do not begin with '#'.
 */
public interface JournalStore {

	/**
	 * The most that one journal takes.
	 */
	int MAX_BYTES = 64 << 20;

	/**
	 * Reads the journal of a task that waits, runs or is a dead letter.
	 * @param name the only entry to read, or {@code null} for all
	 */
	CompletableFuture<Journal> read(String queue, String taskId, @Nullable String name);

	/**
	 * Reads a running task's own journal. The lease must hold, as the journal of a task
	 * that has ended reads as empty, and its steps would then run again.
	 * @param name the only entry to read, or {@code null} for all
	 */
	CompletableFuture<Journal> read(Lease lease, @Nullable String name);

	/**
	 * Records a value, unless the name has one.
	 */
	CompletableFuture<Void> recordStep(Lease lease, String name, String value);

	/**
	 * Opens a wait, unless it is open, and ends it if its time is up. Unless it is over,
	 * a {@link Settlement.Suspend} should follow.
	 * @param needed how many arrivals end it
	 * @param timeout how long from now it lasts, or {@code null} for ever
	 * @param approval whether {@link #listApprovals} lists it
	 */
	CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed, @Nullable Duration timeout,
			boolean approval);

	/**
	 * Adds to a wait, which need not be open yet, and wakes the task if that ends it.
	 * @return {@code false} if the task is unknown or has ended, the wait is over, or it
	 * has the key
	 */
	CompletableFuture<Boolean> deliverToWait(String queue, String taskId, WaitInput input);

	/**
	 * Stores children in one queue, each once ever. Their outcomes arrive at a wait of
	 * the parent's, as the JSON of a result. They are cancelled when the parent ends.
	 * @param name the wait's name
	 * @param childGroupId a random id that all that wait's children share
	 * @param children by their keys in the wait; no more than {@link Broker#MAX_BATCH}
	 */
	CompletableFuture<Void> enqueueChildren(Lease lease, String name, String childGroupId, String queue,
			Map<String, NewTask> children);

	/**
	 * Lists the waits that were opened as approvals and are not over, oldest first.
	 * @param after the {@link OpenWait#cursor()} that ended the last page, or an empty
	 * string
	 */
	CompletableFuture<List<OpenWait>> listApprovals(String queue, String after, int pageSize);

	/**
	 * A wait that a task is in.
	 *
	 * @param cursor its place in the order of all queues' waits
	 * @param taskId the task's id
	 * @param waitName the wait's name
	 * @param readAt the broker's time
	 */
	record OpenWait(String cursor, String taskId, String waitName, Instant readAt) {

		/**
		 * Reads a cursor, which is the time of opening, the id and the name, a line each.
		 */
		public static OpenWait of(String cursor, Instant now) {
			return new OpenWait(cursor, cursor.substring(cursor.indexOf('\n') + 1, cursor.lastIndexOf('\n')),
					cursor.substring(cursor.lastIndexOf('\n') + 1), now);
		}

	}

}
