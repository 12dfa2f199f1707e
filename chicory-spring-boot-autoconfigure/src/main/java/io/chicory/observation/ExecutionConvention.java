package io.chicory.observation;

import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;

import io.chicory.observation.TaskObservation.HighCardinalityKey;
import io.chicory.observation.TaskObservation.LowCardinalityKey;

/**
 * The names and keys of {@link TaskObservation#EXECUTION}. A bean of a subclass replaces
 * it.
 */
public class ExecutionConvention implements ObservationConvention<ExecutionContext> {

	/** The observation's name, unless a subclass gives another. */
	public static final String NAME = "chicory.execute";

	/** Creates the default convention. */
	public ExecutionConvention() {
	}

	@Override
	public boolean supportsContext(Observation.Context context) {
		return context instanceof ExecutionContext;
	}

	@Override
	public String getName() {
		return NAME;
	}

	@Override
	public String getContextualName(ExecutionContext context) {
		return "execute " + context.getTaskName();
	}

	@Override
	public KeyValues getLowCardinalityKeyValues(ExecutionContext context) {
		return KeyValues.of(LowCardinalityKey.SYSTEM.withValue("chicory"),
				LowCardinalityKey.TASK.withValue(context.getTaskName()),
				LowCardinalityKey.QUEUE.withValue(context.getQueue()),
				LowCardinalityKey.OUTCOME.withValue(context.getOutcome()));
	}

	@Override
	public KeyValues getHighCardinalityKeyValues(ExecutionContext context) {
		return KeyValues.of(HighCardinalityKey.TASK_ID.withValue(context.getTaskId()),
				HighCardinalityKey.RETRIES.withValue(Integer.toString(context.getRetries())));
	}

}
