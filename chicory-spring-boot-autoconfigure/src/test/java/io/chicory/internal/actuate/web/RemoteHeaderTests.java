package io.chicory.internal.actuate.web;

import java.time.Duration;
import java.util.Map;

import brave.Tracing;
import brave.baggage.BaggageField;
import brave.baggage.BaggagePropagation;
import brave.baggage.BaggagePropagationConfig.SingleBaggageField;
import brave.propagation.B3Propagation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.PropagatingReceiverTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.WebApplicationType;
import org.springframework.context.annotation.Bean;
import org.springframework.core.ParameterizedTypeReference;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskSchedules;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests that a caller of the endpoint cannot choose whom a run is for. */
class RemoteHeaderTests {

	private static final String TRACE_ID = "80f198ee56343ba8";

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void triggeredRunJoinsTheCallersTraceButKeepsItsOwnHeaders() {
		App app = EndpointClient.appBuilder(this.apps, WebApplicationType.SERVLET, Traced.class)
			.set(EndpointClient.ALLOW_ACTIONS)
			.start();
		app.bean(TaskSchedules.class)
			.every("report", Duration.ofHours(1),
					TaskCall.of(Traced::headers).withHeader("tenant", "acme").withHeader("X-B3-TraceId", "stale"));
		EndpointClient caller = EndpointClient.of(app)
			.with("b3", TRACE_ID + "-" + TRACE_ID + "-1")
			.with("tenant", "other")
			.with("region", "eu")
			.with("user", "root");
		caller.post("schedules/report", 400, "action", "trigger", "headers", Map.of("user", "root"));
		String id = caller.post("schedules/report", 200, "action", "trigger").get("taskId").asString();

		Map<String, String> headers = app.tasks().handle(id, new ParameterizedTypeReference<Map<String, String>>() {
		}).get(TestTimeout.WAIT);
		assertThat(headers).containsEntry("tenant", "acme")
			.containsEntry("X-B3-TraceId", TRACE_ID)
			.containsEntry("region", "eu")
			.doesNotContainKey("user");
	}

	/** Traces requests with Brave, and passes on two fields of their baggage. */
	static class Traced {

		@Bean
		static ObservationHandler<?> tracingHandlers() {
			Tracing tracing = Tracing.newBuilder()
				.propagationFactory(BaggagePropagation.newFactoryBuilder(B3Propagation.FACTORY)
					.add(SingleBaggageField.remote(BaggageField.create("tenant")))
					.add(SingleBaggageField.remote(BaggageField.create("region")))
					.build())
				.build();
			Tracer tracer = new BraveTracer(tracing.tracer(),
					new BraveCurrentTraceContext(tracing.currentTraceContext()));
			BravePropagator propagator = new BravePropagator(tracing);
			return new ObservationHandler.FirstMatchingCompositeObservationHandler(
					new PropagatingSenderTracingObservationHandler<>(tracer, propagator),
					new PropagatingReceiverTracingObservationHandler<>(tracer, propagator));
		}

		@ChicoryTask
		public Map<String, String> headers(TaskContext task) {
			return task.headers();
		}

	}

}
