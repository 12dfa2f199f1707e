package com.example.manual;

import org.springframework.stereotype.Component;

import io.chicory.observation.DefaultEnqueueObservationConvention;
import io.chicory.observation.EnqueueObservationContext;

/** Names each enqueue span after its queue, as extending.md shows. */
@Component
class QueueSpans extends DefaultEnqueueObservationConvention {

	@Override
	public String getContextualName(EnqueueObservationContext context) {
		return "send " + context.getQueue();
	}

}
