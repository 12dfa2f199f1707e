package io.chicory.internal.telemetry;

import java.util.LinkedHashMap;
import java.util.Map;

import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.support.Utf8;

/**
 * Bundles the event publisher and the tracing support, so that the client, the worker and
 * the scheduler report on tasks through one dependency.
 *
 * @param events publishes task events
 * @param tracing creates spans, and carries the trace and the MDC to tasks
 */
public record Telemetry(TaskEventPublisher events, Tracing tracing) {

	/** Telemetry that publishes no events and observes nothing. */
	public static final Telemetry NONE = new Telemetry(TaskEventPublisher.NONE, Tracing.NONE);

	/**
	 * Starts to observe an enqueue, and adds the calling thread's trace and MDC to the
	 * task's headers. The caller must end the observation, with
	 * {@link EnqueueObservation#stopWhenComplete} or
	 * {@link EnqueueObservation#observeAll}.
	 */
	public EnqueueObservation startEnqueue(String name, String queue, NewTask task) {
		if (!this.tracing.propagatesContext()) {
			return new EnqueueObservation(name, queue, task, SafeObservation.NONE, this.events);
		}
		Map<String, String> headers = new LinkedHashMap<>();
		SafeObservation observation = this.tracing.startEnqueue(task.id(), name, queue, headers);
		return new EnqueueObservation(name, queue, headers.isEmpty() ? task : withHeaders(task, headers), observation,
				this.events);
	}

	// A header that the call has of its own may say whom the task is for. So neither the
	// calling thread's MDC nor its baggage, which a remote caller can set, replaces it.
	private static NewTask withHeaders(NewTask task, Map<String, String> headers) {
		String message = Utf8.text(task.data());
		if (message.contains("\"headers\":") && !headers.keySet().stream().allMatch(Tracing::isTraceContext)) {
			Map<String, String> own = LenientMessageReader.of(task.data()).headers();
			headers.keySet().removeIf((name) -> own.containsKey(name) && !Tracing.isTraceContext(name));
		}
		return task.withData(MessageCodec.copy(message, task.id(), headers));
	}

}
