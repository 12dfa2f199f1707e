package com.example.manual;

import io.micrometer.common.KeyValues;

import org.springframework.stereotype.Component;

import io.chicory.observation.ExecutionContext;
import io.chicory.observation.ExecutionConvention;

@Component
class TenantSpans extends ExecutionConvention {

	@Override
	public KeyValues getHighCardinalityKeyValues(ExecutionContext context) {
		return super.getHighCardinalityKeyValues(context).and("tenant",
				context.getCarrier().getOrDefault("tenant", "none"));
	}

}
