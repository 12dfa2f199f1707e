package io.chicory.observation;

import java.util.Map;

import io.micrometer.observation.transport.ReceiverContext;

/** What {@link TaskObservation#EXECUTION} observes. The carrier is the task's headers. */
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

	/** Returns the retries spent before this attempt. */
	public int getRetries() {
		return this.retries;
	}

	/**
	 * Returns {@code success}, {@code retry}, {@code failure}, {@code suspended} or
	 * {@code interrupted}; until the end, {@code unknown}.
	 */
	public String getOutcome() {
		return this.outcome;
	}

	/** Says how it ended. */
	public void setOutcome(String outcome) {
		this.outcome = outcome;
	}

}
