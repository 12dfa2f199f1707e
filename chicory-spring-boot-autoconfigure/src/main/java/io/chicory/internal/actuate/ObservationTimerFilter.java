package io.chicory.internal.actuate;

import java.util.Set;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.config.MeterFilterReply;

import io.chicory.observation.DefaultEnqueueObservationConvention;
import io.chicory.observation.DefaultExecutionObservationConvention;

/**
 * Denies the timers that Micrometer would derive from Chicory's observations, so that an
 * attempt is timed only once and the meters are the same with and without a tracer.
 */
public final class ObservationTimerFilter implements MeterFilter {

	private static final Set<String> DERIVED_TIMER_NAMES = Set.of(DefaultEnqueueObservationConvention.NAME,
			DefaultEnqueueObservationConvention.NAME + ".active", DefaultExecutionObservationConvention.NAME,
			DefaultExecutionObservationConvention.NAME + ".active");

	@Override
	public MeterFilterReply accept(Meter.Id id) {
		return DERIVED_TIMER_NAMES.contains(id.getName()) ? MeterFilterReply.DENY : MeterFilterReply.NEUTRAL;
	}

}
