package io.chicory.internal.telemetry;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;

import io.micrometer.observation.ObservationRegistry;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

import org.springframework.util.function.SingletonSupplier;

import io.chicory.TaskContext;
import io.chicory.observation.DefaultEnqueueObservationConvention;
import io.chicory.observation.DefaultExecutionObservationConvention;
import io.chicory.observation.EnqueueObservationContext;
import io.chicory.observation.EnqueueObservationConvention;
import io.chicory.observation.ExecutionObservationContext;
import io.chicory.observation.ExecutionObservationConvention;
import io.chicory.observation.TaskObservation;

/**
 * Starts the Micrometer observations of enqueues and attempts, and carries the enqueuing
 * thread's trace and MDC values to the worker in the task's headers.
 */
public final class Tracing {

	static final Tracing NONE = new Tracing(() -> ObservationRegistry.NOOP, DefaultEnqueueObservationConvention::new,
			DefaultExecutionObservationConvention::new, List.of());

	private static final EnqueueObservationConvention DEFAULT_ENQUEUE_CONVENTION = new DefaultEnqueueObservationConvention();

	private static final ExecutionObservationConvention DEFAULT_EXECUTION_CONVENTION = new DefaultExecutionObservationConvention();

	private static final String MDC_HEADER_PREFIX = "chicory.mdc.";

	// These are the names of W3C and B3, and such as uber-trace-id and X-Amzn-Trace-Id.
	private static final Pattern TRACE_CONTEXT_HEADER = Pattern
		.compile("traceparent|tracestate|baggage|b3|x-b3-.+|[a-z-]+-trace-(id|context)", Pattern.CASE_INSENSITIVE);

	private static final int MAX_MDC_VALUE_LENGTH = 1_000;

	private final SingletonSupplier<ObservationHandlerProbe> handlerProbe;

	private final SingletonSupplier<Optional<EnqueueObservationConvention>> enqueueConvention;

	private final SingletonSupplier<Optional<ExecutionObservationConvention>> executionConvention;

	private final List<String> mdcKeys;

	/**
	 * Takes suppliers that are called on first use, because the application's handlers
	 * and conventions may themselves depend on Chicory's beans.
	 */
	public Tracing(Supplier<ObservationRegistry> registry,
			Supplier<@Nullable EnqueueObservationConvention> enqueueConvention,
			Supplier<@Nullable ExecutionObservationConvention> executionConvention, List<String> mdcKeys) {
		this.handlerProbe = SingletonSupplier.of(() -> new ObservationHandlerProbe(registry.get()));
		this.enqueueConvention = SingletonSupplier.of(() -> Optional.ofNullable(enqueueConvention.get()));
		this.executionConvention = SingletonSupplier.of(() -> Optional.ofNullable(executionConvention.get()));
		this.mdcKeys = mdcKeys;
	}

	/** Tells whether the registry has a handler that needs tasks to be observed. */
	public boolean isObserving() {
		return this.handlerProbe.obtain().needsObservations();
	}

	/** Tells whether an enqueue may add trace or MDC headers to a task. */
	boolean propagatesContext() {
		return !this.mdcKeys.isEmpty() || isObserving();
	}

	/**
	 * Tells whether a header carries the trace itself, unlike an MDC value or a baggage
	 * field that has a header of its own.
	 */
	static boolean isTraceContext(String header) {
		return TRACE_CONTEXT_HEADER.matcher(header).matches();
	}

	/** Starts to observe an enqueue, and adds this thread's context to the headers. */
	SafeObservation startEnqueue(String id, String name, String queue, Map<String, String> headers) {
		for (String key : this.mdcKeys) {
			String value = MDC.get(key);
			if (value != null && value.length() <= MAX_MDC_VALUE_LENGTH) {
				headers.put(MDC_HEADER_PREFIX + key, value);
			}
		}
		if (!isObserving()) {
			return SafeObservation.NONE;
		}
		EnqueueObservationContext context = new EnqueueObservationContext(id, name, queue);
		context.setCarrier(headers);
		return SafeObservation.start(
				() -> TaskObservation.ENQUEUE.observation(this.enqueueConvention.obtain().orElse(null),
						DEFAULT_ENQUEUE_CONVENTION, () -> context, this.handlerProbe.obtain().registry()),
				context::setOutcome);
	}

	/** Starts to observe an attempt. */
	public SafeObservation startExecution(TaskContext task) {
		if (!isObserving()) {
			return SafeObservation.NONE;
		}
		ExecutionObservationContext context = new ExecutionObservationContext(task.id(), task.name(), task.queue(),
				task.retries(), task.headers());
		return SafeObservation.start(
				() -> TaskObservation.EXECUTION.observation(this.executionConvention.obtain().orElse(null),
						DEFAULT_EXECUTION_CONVENTION, () -> context, this.handlerProbe.obtain().registry()),
				context::setOutcome);
	}

	/**
	 * Puts a task's id, name and carried MDC values into the calling worker thread's MDC,
	 * until {@link #clearMdc}.
	 */
	public void fillMdc(String id, String name, Map<String, String> headers) {
		for (String key : this.mdcKeys) {
			String value = headers.get(MDC_HEADER_PREFIX + key);
			if (value != null) {
				MDC.put(key, value);
			}
		}
		MDC.put("taskId", id);
		MDC.put("taskName", name);
	}

	/** Empties the MDC, including the values that the task itself has put there. */
	public static void clearMdc() {
		MDC.clear();
	}

}
