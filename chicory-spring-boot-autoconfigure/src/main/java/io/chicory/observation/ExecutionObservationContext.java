package io.chicory.observation;

import java.util.Map;

import io.micrometer.observation.transport.ReceiverContext;

/**
 * Holds the data of the Micrometer observation for one attempt at a task,
 * {@link TaskObservation#EXECUTION}. The carrier is the task's headers, from which a
 * tracer continues the caller's trace.
 */
public final class ExecutionObservationContext extends ReceiverContext<Map<String, String>> {

	private final String taskId;

	private final String taskName;

	private final String queue;

	private final int retries;

	private volatile String outcome = "unknown";

	/** Creates the context of one attempt. */
	public ExecutionObservationContext(String taskId, String taskName, String queue, int retries,
			Map<String, String> headers) {
		super(Map::get);
		setCarrier(headers);
		this.taskId = taskId;
		this.taskName = taskName;
		this.queue = queue;
		this.retries = retries;
	}

	/** Returns the task's id. */
	public String getTaskId() {
		return this.taskId;
	}

	/** Returns the task's name. */
	public String getTaskName() {
		return this.taskName;
	}

	/** Returns the task's queue. */
	public String getQueue() {
		return this.queue;
	}

	/** Returns the number of retries spent before this attempt. */
	public int getRetries() {
		return this.retries;
	}

	/**
	 * Returns how the attempt ended: {@code success}, {@code retry}, {@code failure},
	 * {@code snoozed}, {@code suspended} or {@code interrupted}. The outcome is
	 * {@code unknown} until the observation ends.
	 */
	public String getOutcome() {
		return this.outcome;
	}

	/** Records how the attempt ended. */
	public void setOutcome(String outcome) {
		this.outcome = outcome;
	}

}
