package io.chicory.internal.worker.execution;

/**
 * Unwinds the method of a task whose attempt has ended. It is an {@link Error} so that it
 * passes through the task's {@code catch (Exception)} blocks.
 */
final class AttemptEnded extends Error {

	AttemptEnded() {
		super("The task has ended its attempt through its TaskContext", null, false, false);
	}

}
