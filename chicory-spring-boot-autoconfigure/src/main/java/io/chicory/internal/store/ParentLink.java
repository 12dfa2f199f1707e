package io.chicory.internal.store;

/**
 * Where a child's outcome goes. The broker takes it there, whatever becomes of the
 * child's worker.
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
	 * What stands in for an outcome that its parent's journal has no room for.
	 */
	public static final String JOURNAL_FULL_OUTCOME = "{\"state\":\"FAILURE\",\"error\":\"io.chicory.ChicoryException: Its outcome does not fit in its parent's journal, which may take "
			+ (JournalStore.MAX_BYTES >> 20) + " MB.\"}";

	/**
	 * Makes an arrival of a stored result. A dead letter's gives way to that of its
	 * replay.
	 */
	public WaitInput toWaitInput(String outcome, boolean deadLetter) {
		return new WaitInput(this.waitName, this.key, outcome,
				deadLetter ? WaitInput.Effect.PROVISIONAL : WaitInput.Effect.COUNTS);
	}

}
