package io.chicory.sample.task;

import java.time.Duration;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

import io.chicory.ResultTimeoutException;
import io.chicory.TaskCancelledException;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;

/**
 * Describes a task's state and outcome in the JSON responses of the sample's routes.
 *
 * @param id the task's id
 * @param state the task's state
 * @param progress the progress that the task last reported, if any
 * @param result the value that the task returned, once it has succeeded
 * @param error the error message, once the task has failed permanently
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record TaskReport(String id, TaskState state, TaskUpdate.@Nullable Progress progress, @Nullable Object result,
		@Nullable String error) {

	private static final int MAX_WAIT_SECONDS = 60;

	/** Reports on a task as soon as it ends, or when the wait is over. */
	public static TaskReport of(TaskHandle<?> task, int waitSeconds) {
		try {
			Object result = task.get(Duration.ofSeconds(Math.min(waitSeconds, MAX_WAIT_SECONDS)));
			return new TaskReport(task.id(), TaskState.SUCCESS, progressOf(task), result, null);
		}
		catch (TaskFailedException ex) {
			return new TaskReport(task.id(), task.state(), progressOf(task), null, ex.getRemoteMessage());
		}
		catch (ResultTimeoutException | TaskCancelledException ex) {
			TaskState state = task.state();
			// The task may have ended between get() and state().
			boolean ended = state == TaskState.SUCCESS || state == TaskState.FAILURE
					|| state == TaskState.DEAD_LETTERED;
			return ended ? of(task, 1) : new TaskReport(task.id(), state, progressOf(task), null, null);
		}
	}

	private static TaskUpdate.@Nullable Progress progressOf(TaskHandle<?> task) {
		return task.progress().orElse(null);
	}

}
