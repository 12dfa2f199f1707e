package io.chicory;

import io.chicory.event.TaskEvent;

/**
 * A bean that hears of each dead letter, in the worker that made it, once it is stored.
 * Listeners run in turn on a thread of their own, and one that throws harms no task.
 */
@FunctionalInterface
public interface DeadLetterListener {

	/**
	 * Handles a dead letter.
	 * @param event the task and its error
	 */
	void onDeadLetter(TaskEvent.DeadLettered event);

}
