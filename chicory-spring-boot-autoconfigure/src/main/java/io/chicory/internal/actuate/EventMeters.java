package io.chicory.internal.actuate;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;

import io.chicory.internal.telemetry.SpringTaskEventPublisher;

/**
 * Registers the {@code chicory.events.dropped} counter, which counts the task events that
 * were dropped because listeners fell too far behind.
 */
public final class EventMeters implements MeterBinder {

	private final SpringTaskEventPublisher events;

	public EventMeters(SpringTaskEventPublisher events) {
		this.events = events;
	}

	@Override
	public void bindTo(MeterRegistry registry) {
		FunctionCounter.builder("chicory.events.dropped", this.events, SpringTaskEventPublisher::dropped)
			.description("Events that listeners missed, as they were too far behind")
			.register(registry);
	}

}
