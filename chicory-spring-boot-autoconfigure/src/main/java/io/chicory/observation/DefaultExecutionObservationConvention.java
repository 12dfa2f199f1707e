package io.chicory.observation;

import io.micrometer.common.KeyValues;

import io.chicory.observation.TaskObservation.HighCardinalityKey;
import io.chicory.observation.TaskObservation.LowCardinalityKey;

/**
 * Provides the default name and key values of the Micrometer observation for an attempt
 * at a task, {@link TaskObservation#EXECUTION}. To add or change keys, declare a subclass
 * as a bean.
 */
public class DefaultExecutionObservationConvention implements ExecutionObservationConvention {

	/** The observation's name, unless a subclass gives another. */
	public static final String NAME = "chicory.execute";

	/** Creates the default convention. */
	public DefaultExecutionObservationConvention() {
	}

	@Override
	public String getName() {
		return NAME;
	}

	@Override
	public String getContextualName(ExecutionObservationContext context) {
		return "execute " + context.getTaskName();
	}

	@Override
	public KeyValues getLowCardinalityKeyValues(ExecutionObservationContext context) {
		return KeyValues.of(LowCardinalityKey.SYSTEM.withValue("chicory"),
				LowCardinalityKey.TASK.withValue(context.getTaskName()),
				LowCardinalityKey.QUEUE.withValue(context.getQueue()),
				LowCardinalityKey.OUTCOME.withValue(context.getOutcome()));
	}

	@Override
	public KeyValues getHighCardinalityKeyValues(ExecutionObservationContext context) {
		return KeyValues.of(HighCardinalityKey.TASK_ID.withValue(context.getTaskId()),
				HighCardinalityKey.RETRIES.withValue(Integer.toString(context.getRetries())));
	}

}
