package io.chicory.autoconfigure;

import io.micrometer.observation.ObservationRegistry;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import io.chicory.internal.telemetry.SpringTaskEventPublisher;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.telemetry.Tracing;
import io.chicory.observation.EnqueueObservationConvention;
import io.chicory.observation.ExecutionObservationConvention;

/** Declares the beans that publish task events and trace tasks. */
@Configuration(proxyBeanMethods = false)
class TelemetryConfiguration {

	@Bean
	SpringTaskEventPublisher chicoryEvents(ApplicationContext context) {
		return new SpringTaskEventPublisher(context);
	}

	@Bean
	Telemetry chicoryTelemetry(SpringTaskEventPublisher events, ChicoryProperties properties,
			ObjectProvider<ObservationRegistry> registry,
			ObjectProvider<EnqueueObservationConvention> enqueueConvention,
			ObjectProvider<ExecutionObservationConvention> executionConvention) {
		return new Telemetry(events, new Tracing(() -> registry.getIfUnique(() -> ObservationRegistry.NOOP),
				enqueueConvention::getIfUnique, executionConvention::getIfUnique, properties.tracing().mdcKeys()));
	}

}
