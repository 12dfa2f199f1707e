package io.chicory.internal.telemetry;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import brave.context.slf4j.MDCScopeDecorator;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.ThreadLocalCurrentTraceContext;
import brave.propagation.TraceContext;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingReceiverTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;

import org.springframework.context.annotation.Bean;

import static org.awaitility.Awaitility.await;

/** Gives a test application a real Brave tracer, and records the spans that end. */
class RecordingTracer {

	final List<MutableSpan> spans = new CopyOnWriteArrayList<>();

	private final brave.Tracing tracing = createTracing();

	private brave.Tracing createTracing() {
		return brave.Tracing.newBuilder()
			.currentTraceContext(
					ThreadLocalCurrentTraceContext.newBuilder().addScopeDecorator(MDCScopeDecorator.get()).build())
			.supportsJoin(false)
			.addSpanHandler(new SpanHandler() {
				@Override
				public boolean end(TraceContext context, MutableSpan span, Cause cause) {
					return RecordingTracer.this.spans.add(span);
				}
			})
			.build();
	}

	@Bean
	ObservationHandler<?> tracingHandlers() {
		Tracer tracer = new BraveTracer(this.tracing.tracer(),
				new BraveCurrentTraceContext(this.tracing.currentTraceContext()));
		BravePropagator propagator = new BravePropagator(this.tracing);
		return new ObservationHandler.FirstMatchingCompositeObservationHandler(
				new PropagatingSenderTracingObservationHandler<>(tracer, propagator),
				new PropagatingReceiverTracingObservationHandler<>(tracer, propagator),
				new DefaultTracingObservationHandler(tracer));
	}

	/** Waits until at least {@code count} spans with this name have ended. */
	List<MutableSpan> awaitSpans(String name, int count) {
		return await().until(() -> this.spans.stream().filter((span) -> name.equals(span.name())).toList(),
				(found) -> found.size() >= count);
	}

}
