package io.chicory.observation;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;

/**
 * Customizes the name and key values of the Micrometer observation for enqueueing a task,
 * {@link TaskObservation#ENQUEUE}. A bean of this type replaces
 * {@link DefaultEnqueueObservationConvention}.
 */
public interface EnqueueObservationConvention extends ObservationConvention<EnqueueObservationContext> {

	@Override
	default boolean supportsContext(Observation.Context context) {
		return context instanceof EnqueueObservationContext;
	}

}
