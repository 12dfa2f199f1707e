package io.chicory.observation;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

import io.micrometer.observation.transport.SenderContext;

/**
 * What {@link TaskObservation#ENQUEUE} observes. What a handler puts in the carrier at
 * the start joins the task's headers.
 */
public final class EnqueueObservationContext extends SenderContext<Map<String, String>> {

	private final String taskId;

	private final String taskName;

	private final String queue;

	private volatile String outcome = "unknown";

	/** Creates a context with an empty carrier. */
	public EnqueueObservationContext(String taskId, String taskName, String queue) {
		super((headers, name, value) -> Objects.requireNonNull(headers).put(name, value));
		setCarrier(new LinkedHashMap<>());
		this.taskId = taskId;
		this.taskName = taskName;
		this.queue = queue;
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

	/**
	 * Returns {@code enqueued}, {@code duplicate}, {@code withdrawn} or {@code failure};
	 * until the end, {@code unknown}.
	 */
	public String getOutcome() {
		return this.outcome;
	}

	/** Says how it ended. */
	public void setOutcome(String outcome) {
		this.outcome = outcome;
	}

}
