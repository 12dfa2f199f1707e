package io.chicory.observation;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;

/**
 * Gives {@link TaskObservation#EXECUTION} its names and keys. A bean of this type
 * replaces {@link DefaultExecutionObservationConvention}.
 */
public interface ExecutionObservationConvention extends ObservationConvention<ExecutionObservationContext> {

	@Override
	default boolean supportsContext(Observation.Context context) {
		return context instanceof ExecutionObservationContext;
	}

}
