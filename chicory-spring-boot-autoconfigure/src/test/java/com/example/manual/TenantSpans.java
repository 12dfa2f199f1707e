package com.example.manual;

import io.micrometer.common.KeyValues;

import org.springframework.stereotype.Component;

import io.chicory.observation.DefaultExecutionObservationConvention;
import io.chicory.observation.ExecutionObservationContext;

@Component
class TenantSpans extends DefaultExecutionObservationConvention {

	@Override
	public KeyValues getHighCardinalityKeyValues(ExecutionObservationContext context) {
		return super.getHighCardinalityKeyValues(context).and("tenant",
				context.getCarrier().getOrDefault("tenant", "none"));
	}

}
