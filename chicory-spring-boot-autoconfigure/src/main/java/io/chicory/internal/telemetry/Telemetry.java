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
public record Telemetry(Events events, Tracing tracing) {

	/** Follows nothing. */
	public static final Telemetry NONE = new Telemetry(Events.NONE, Tracing.NONE);

	/** Begins to send a task. The caller must see to it that the departure ends. */
	public Departure depart(String name, String queue, NewTask task) {
		if (!this.tracing.mayCarry()) {
			return new Departure(name, queue, task, Watch.NONE, this.events);
		}
		Map<String, String> headers = new LinkedHashMap<>();
		Watch watch = this.tracing.enqueueing(task.id(), name, queue, headers);
		return new Departure(name, queue,
				headers.isEmpty() ? task
						: task.withData(
								MessageCodec.copy(new String(task.data(), StandardCharsets.UTF_8), task.id(), headers)),
				watch, this.events);
	}

}
