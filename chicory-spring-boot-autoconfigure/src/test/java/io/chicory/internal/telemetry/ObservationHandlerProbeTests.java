package io.chicory.internal.telemetry;

import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests which registries cause tasks to be observed. The test of the timing handler fails
 * if a version of Micrometer no longer lets its handlers be listed.
 */
class ObservationHandlerProbeTests {

	private final ObservationRegistry registry = ObservationRegistry.create();

	private final ObservationHandlerProbe probe = new ObservationHandlerProbe(this.registry);

	@Test
	void registryWithoutHandlersNeedsNoObservationsUntilOneIsAdded() {
		assertThat(new ObservationHandlerProbe(ObservationRegistry.NOOP).needsObservations()).isFalse();
		assertThat(this.probe.needsObservations()).isFalse();
		this.registry.observationConfig().observationHandler((context) -> true);
		assertThat(this.probe.needsObservations()).isTrue();
	}

	@Test
	void timingHandlerAloneNeedsNoObservations() {
		this.registry.observationConfig()
			.observationHandler(DefaultMeterObservationHandler.builder(new SimpleMeterRegistry()).build());
		assertThat(this.probe.needsObservations()).isFalse();
		this.registry.observationConfig().observationHandler((context) -> true);
		assertThat(this.probe.needsObservations()).isTrue();
	}

}
