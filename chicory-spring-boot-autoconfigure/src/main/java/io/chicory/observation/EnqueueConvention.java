package io.chicory.observation;

import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;

import io.chicory.observation.TaskObservation.HighCardinalityKey;
import io.chicory.observation.TaskObservation.LowCardinalityKey;

/**
 * The names and keys of {@link TaskObservation#ENQUEUE}. A bean of a subclass replaces
 * it.
 */
public class EnqueueConvention implements ObservationConvention<EnqueueContext> {

	/** The observation's name, unless a subclass gives another. */
	public static final String NAME = "chicory.enqueue";

	/** Creates the default convention. */
	public EnqueueConvention() {
	}

	@Override
	public boolean supportsContext(Observation.Context context) {
		return context instanceof EnqueueContext;
	}

	@Override
	public String getName() {
		return NAME;
	}

	@Override
	public String getContextualName(EnqueueContext context) {
		return "enqueue " + context.getTaskName();
	}

	@Override
	public KeyValues getLowCardinalityKeyValues(EnqueueContext context) {
		return KeyValues.of(LowCardinalityKey.SYSTEM.withValue("chicory"),
				LowCardinalityKey.TASK.withValue(context.getTaskName()),
				LowCardinalityKey.QUEUE.withValue(context.getQueue()),
				LowCardinalityKey.OUTCOME.withValue(context.getOutcome()));
	}

	@Override
	public KeyValues getHighCardinalityKeyValues(EnqueueContext context) {
		return KeyValues.of(HighCardinalityKey.TASK_ID.withValue(context.getTaskId()));
	}

}
