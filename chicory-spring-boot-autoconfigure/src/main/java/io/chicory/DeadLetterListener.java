package io.chicory;

import io.chicory.event.TaskEvent;

/**
 * Receives a callback when a task fails for good and becomes a dead letter. Declare the
 * listener as a bean:
 *
 * <pre>
 * &#64;Bean
 * DeadLetterListener alertOnDeadLetter(Alerts alerts) {
 *     return (event) -&gt; alerts.send(event.taskName() + " failed: " + event.taskId());
 * }
 * </pre>
 *
 * The listener is called in the worker that dead-lettered the task, after the dead letter
 * is stored. Listeners run one after another on a dedicated thread, and a listener that
 * throws affects no task. Callbacks are not durable: a crash loses the callbacks that
 * have not been made yet.
 */
@FunctionalInterface
public interface DeadLetterListener {

	/**
	 * Handles a dead letter.
	 * @param event the task and its error
	 */
	void onDeadLetter(TaskEvent.DeadLettered event);

}
