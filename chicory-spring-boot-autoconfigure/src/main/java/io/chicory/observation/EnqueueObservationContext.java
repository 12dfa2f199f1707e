package io.chicory.observation;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

import io.micrometer.observation.transport.SenderContext;

/**
 * Holds the data of the Micrometer observation for enqueueing one task,
 * {@link TaskObservation#ENQUEUE}. Entries that a handler puts in the carrier when the
 * observation starts are added to the task's headers, which is how a trace reaches the
 * worker.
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
	 * Returns how the enqueue ended: {@code enqueued}, {@code duplicate},
	 * {@code withdrawn} (never sent, as after a rollback) or {@code failure}. The outcome
	 * is {@code unknown} until the observation ends.
	 */
	public String getOutcome() {
		return this.outcome;
	}

	/** Records how the enqueue ended. */
	public void setOutcome(String outcome) {
		this.outcome = outcome;
	}

}
