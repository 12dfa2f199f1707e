package io.chicory.admin;

import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.Approval;
import io.chicory.TaskContext;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;

/**
 * All that is known of a task. JSON is cut at 100,000 characters, and a step's at 2,000.
 *
 * @param summary its name, state and last error
 * @param arguments the JSON of its arguments
 * @param headers its headers
 * @param workerId the worker that holds it
 * @param parentId the task that waits for it
 * @param attempts its last ten failed attempts that were retried, oldest first
 * @param trace its last error's stack trace
 * @param result the JSON of what it returned
 * @param warnings what it warned of
 * @param progress how far it said it had come
 * @param steps its first 1,000 steps and waits, in order
 * @param children its first 100 children
 */
public record TaskDetails(TaskSummary summary, @Nullable String arguments, Map<String, String> headers,
		@Nullable String workerId, @Nullable String parentId, List<Attempt> attempts, @Nullable String trace,
		@Nullable String result, List<String> warnings, TaskUpdate.@Nullable Progress progress, List<Step> steps,
		List<Child> children) {

	/**
	 * Leaves out the task's data, so that it is safe to log.
	 */
	@Override
	public String toString() {
		return this.summary.toString();
	}

	/**
	 * An attempt that failed.
	 *
	 * @param failedAt when
	 * @param errorType the class name of what it threw
	 * @param errorMessage the start of its message
	 */
	public record Attempt(Instant failedAt, String errorType, String errorMessage) {
	}

	/**
	 * An entry of a workflow's journal.
	 *
	 * @param name its name
	 * @param kind what made it
	 * @param done whether the step has finished, or the wait is over
	 * @param time when the step finished, or the wait began
	 * @param deadline when the wait ends at the latest
	 * @param arrived how many signals, decisions or children's outcomes have come
	 * @param needed how many end the wait; 0 for a step, and before the task has come to
	 * it
	 * @param value the JSON of a step's or a signal's value, or an approval's description
	 * @param decisions an approval's decisions
	 */
	public record Step(String name, Kind kind, boolean done, Instant time, @Nullable Instant deadline, int arrived,
			int needed, @Nullable String value, List<Approval.Decision> decisions) {

		/**
		 * The methods of {@link TaskContext} that make an entry.
		 */
		public enum Kind {

			/** {@link TaskContext#step(String, TaskContext.Action) step}. */
			STEP,

			/** {@link TaskContext#sleep sleep}. */
			SLEEP,

			/** {@link TaskContext#awaitSignal awaitSignal}. */
			SIGNAL,

			/** {@link TaskContext#awaitApproval awaitApproval}. */
			APPROVAL,

			/** {@link TaskContext#call call} or {@link TaskContext#callAll callAll}. */
			CALL

		}
	}

	/**
	 * A task that this one has called.
	 *
	 * @param call the name of the call
	 * @param id the child's id
	 * @param state its state
	 */
	public record Child(String call, String id, TaskState state) {
	}

}
