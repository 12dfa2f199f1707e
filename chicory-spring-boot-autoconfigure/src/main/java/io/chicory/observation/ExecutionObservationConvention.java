package io.chicory.observation;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;

/**
 * Customizes the name and key values of the Micrometer observation for an attempt at a
 * task, {@link TaskObservation#EXECUTION}. A bean of this type replaces
 * {@link DefaultExecutionObservationConvention}.
 */
public interface ExecutionObservationConvention extends ObservationConvention<ExecutionObservationContext> {

	@Override
	default boolean supportsContext(Observation.Context context) {
		return context instanceof ExecutionObservationContext;
	}

}
