package io.chicory.internal.store;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.BrokerInspector.TaskSnapshot;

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
			return ended.truncated() ? TaskState.SUCCESS : TaskResult.decodeState(id, ended.result());
		}
		return (this instanceof DeadLettered) ? TaskState.DEAD_LETTERED : TaskState.UNKNOWN;
	}

	/**
	 * Reports a task that is in a queue and has not ended.
	 *
	 * @param state {@code PENDING}, {@code SCHEDULED}, {@code RETRY}, {@code WAITING} or
	 * {@code STARTED}; a delayed task that is due is {@code PENDING}
	 * @param queue the task's queue
	 * @param snapshot the task with its message, if details were asked for
	 */
	record Live(TaskState state, String queue, @Nullable TaskSnapshot snapshot) implements TaskStatus {

		public Live(TaskState state, String queue) {
			this(state, queue, null);
		}

	}

	/**
	 * Reports a task that is a dead letter, whether or not its result has expired.
	 *
	 * @param error the exception's class name and message
	 * @param trace the stack trace
	 * @param deadLetter the dead letter with its message, if details were asked for
	 */
	record DeadLettered(String error, String trace, @Nullable DeadLetter deadLetter) implements TaskStatus {

		public DeadLettered(String error, String trace) {
			this(error, trace, null);
		}

	}

	/**
	 * Reports a task that has ended and left its queue.
	 *
	 * @param result the stored result, with its {@linkplain ResultHeader header}
	 * @param truncated whether the result may be only the start of a large one, which is
	 * then a {@code SUCCESS}
	 */
	record Ended(byte[] result, boolean truncated) implements TaskStatus {

		public Ended(byte[] result) {
			this(result, false);
		}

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
