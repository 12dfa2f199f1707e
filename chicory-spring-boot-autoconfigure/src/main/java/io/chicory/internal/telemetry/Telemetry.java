package io.chicory.internal.telemetry;

import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;

import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.NewTask;

/**
 * The ways in which an application follows its tasks.
 *
 * @param events where stored changes are announced
 * @param tracing what carries a trace and the MDC
 */
public record Telemetry(TaskEventPublisher events, Tracing tracing) {

	/** Follows nothing. */
	public static final Telemetry NONE = new Telemetry(TaskEventPublisher.NONE, Tracing.NONE);

	/** Begins to send a task. The caller must see to it that the departure ends. */
	public EnqueueObservation startEnqueue(String name, String queue, NewTask task) {
		if (!this.tracing.propagatesContext()) {
			return new EnqueueObservation(name, queue, task, SafeObservation.NONE, this.events);
		}
		Map<String, String> headers = new LinkedHashMap<>();
		SafeObservation observation = this.tracing.startEnqueue(task.id(), name, queue, headers);
		return new EnqueueObservation(name, queue,
				headers.isEmpty() ? task
						: task.withData(
								MessageCodec.copy(new String(task.data(), StandardCharsets.UTF_8), task.id(), headers)),
				observation, this.events);
	}

}
