package io.chicory.observation;

import io.micrometer.common.KeyValues;

import io.chicory.observation.TaskObservation.HighCardinalityKey;
import io.chicory.observation.TaskObservation.LowCardinalityKey;

/**
 * Provides the default name and key values of the Micrometer observation for enqueueing a
 * task, {@link TaskObservation#ENQUEUE}. To add or change keys, declare a subclass as a
 * bean.
 */
public class DefaultEnqueueObservationConvention implements EnqueueObservationConvention {

	/** The observation's name, unless a subclass gives another. */
	public static final String NAME = "chicory.enqueue";

	/** Creates the default convention. */
	public DefaultEnqueueObservationConvention() {
	}

	@Override
	public String getName() {
		return NAME;
	}

	@Override
	public String getContextualName(EnqueueObservationContext context) {
		return "enqueue " + context.getTaskName();
	}

	@Override
	public KeyValues getLowCardinalityKeyValues(EnqueueObservationContext context) {
		return KeyValues.of(LowCardinalityKey.SYSTEM.withValue("chicory"),
				LowCardinalityKey.TASK.withValue(context.getTaskName()),
				LowCardinalityKey.QUEUE.withValue(context.getQueue()),
				LowCardinalityKey.OUTCOME.withValue(context.getOutcome()));
	}

	@Override
	public KeyValues getHighCardinalityKeyValues(EnqueueObservationContext context) {
		return KeyValues.of(HighCardinalityKey.TASK_ID.withValue(context.getTaskId()));
	}

}
