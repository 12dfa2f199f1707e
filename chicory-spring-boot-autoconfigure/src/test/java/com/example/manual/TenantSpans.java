package com.example.manual;

import io.micrometer.common.KeyValues;

import org.springframework.stereotype.Component;

import io.chicory.observation.DefaultExecutionObservationConvention;
import io.chicory.observation.ExecutionObservationContext;

/** Adds a task's tenant to the span of each attempt, as events.md shows. */
@Component
class TenantSpans extends DefaultExecutionObservationConvention {

	@Override
	public KeyValues getHighCardinalityKeyValues(ExecutionObservationContext context) {
		return super.getHighCardinalityKeyValues(context).and("tenant",
				context.getCarrier().getOrDefault("tenant", "none"));
	}

}
