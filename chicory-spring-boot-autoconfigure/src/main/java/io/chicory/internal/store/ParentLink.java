package io.chicory.internal.store;

import io.chicory.TaskState;
import io.chicory.internal.message.ResultHeader;

/**
 * Links a child task to the wait of its parent workflow that takes the child's outcome.
 * The broker delivers the outcome there, even if the child's worker dies.
 *
 * @param queue the parent's queue
 * @param id the parent's id
 * @param waitName the wait's name
 * @param childGroup the id that the wait's children share, by which a later task with the
 * parent's id can tell that they are not its own
 * @param key the child's key in that wait
 */
public record ParentLink(String queue, String id, String waitName, String childGroup, String key) {

	/**
	 * The failure that replaces an outcome for which the parent's journal has no room.
	 */
	public static final String JOURNAL_FULL_OUTCOME = ResultHeader.begin(TaskState.FAILURE)
			+ ",\"error\":\"io.chicory.ChicoryException: Its outcome does not fit in its parent's journal, which may take "
			+ (JournalStore.MAX_BYTES >> 20) + " MB.\"}";

	/**
	 * Turns the child's outcome into an input for the wait. The outcome of a dead letter
	 * is provisional, so that a replay of the child can replace it.
	 */
	public WaitInput toWaitInput(String outcome, boolean deadLetter) {
		return new WaitInput(this.waitName, this.key, outcome,
				deadLetter ? WaitInput.Effect.PROVISIONAL : WaitInput.Effect.COUNTS);
	}

}
