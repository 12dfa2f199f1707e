package com.example.manual;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;

import org.springframework.context.annotation.Bean;

/** Gives a test's application an observation registry, and records what it observes. */
class Spans {

	final List<Observation.Context> seen = new CopyOnWriteArrayList<>();

	@Bean
	ObservationRegistry observations() {
		ObservationRegistry registry = ObservationRegistry.create();
		registry.observationConfig().observationHandler(this.seen::add);
		return registry;
	}

}
