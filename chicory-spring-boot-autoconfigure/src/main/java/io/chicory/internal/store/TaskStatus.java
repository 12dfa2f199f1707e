package io.chicory.internal.store;

import io.chicory.TaskState;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskResult;

/**
 * Tells what a look-up by task id found: a live task, a dead letter, a stored result or
 * nothing.
 */
public sealed interface TaskStatus {

	/** Tells whether the id is taken, so that a new task with it is a duplicate. */
	default boolean keepsId() {
		return (this instanceof Ended ended) ? ResultHeader.keepsId(ended.result()) : !(this instanceof Unknown);
	}

	default TaskState stateOf(String id) {
		if (this instanceof Live live) {
			return live.state();
		}
		if (this instanceof Ended ended) {
			return TaskResult.decode(id, ended.result()).state();
		}
		return (this instanceof DeadLettered) ? TaskState.DEAD_LETTERED : TaskState.UNKNOWN;
	}

	/**
	 * Reports a task that is in a queue and has not ended.
	 *
	 * @param state {@code PENDING}, {@code SCHEDULED}, {@code RETRY}, {@code WAITING} or
	 * {@code STARTED}; a delayed task that is due is {@code PENDING}
	 * @param queue the task's queue
	 */
	record Live(TaskState state, String queue) implements TaskStatus {

	}

	/**
	 * Reports a task that is a dead letter, whether or not its result has expired.
	 *
	 * @param error the exception's class name and message
	 * @param trace the stack trace
	 */
	record DeadLettered(String error, String trace) implements TaskStatus {

	}

	/**
	 * Reports a task that has ended and left its queue.
	 *
	 * @param result the stored result, with its {@linkplain ResultHeader header}
	 */
	record Ended(byte[] result) implements TaskStatus {

	}

	/**
	 * Reports that no task or result has the id.
	 *
	 * @param certain {@code false} while a queue holds entries that another program
	 * added, whose ids are not known until a worker fetches them
	 */
	record Unknown(boolean certain) implements TaskStatus {

	}

}
