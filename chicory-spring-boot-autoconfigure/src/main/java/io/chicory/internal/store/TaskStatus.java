package io.chicory.internal.store;

import io.chicory.TaskState;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskResult;

/**
 * What the stores know of an id.
 */
public sealed interface TaskStatus {

	/** Tells whether a new task is refused this id. */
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
	 * The task has not ended.
	 *
	 * @param state pending, scheduled, retry, waiting or started; a task that is due is
	 * pending
	 * @param queue where it is
	 */
	record Live(TaskState state, String queue) implements TaskStatus {

	}

	/**
	 * The task is a dead letter, whether or not its result has expired.
	 *
	 * @param error the exception's class name and message
	 * @param trace the stack trace
	 */
	record DeadLettered(String error, String trace) implements TaskStatus {

	}

	/**
	 * The task has ended and left its queue.
	 *
	 * @param result its {@linkplain ResultHeader stamped} result
	 */
	record Ended(byte[] result) implements TaskStatus {

	}

	/**
	 * No task or result has the id.
	 *
	 * @param certain {@code false} while a queue holds entries that another program
	 * added, whose ids are not known until a worker fetches them
	 */
	record Unknown(boolean certain) implements TaskStatus {

	}

}
