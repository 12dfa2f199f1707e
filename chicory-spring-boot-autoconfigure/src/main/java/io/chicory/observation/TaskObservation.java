package io.chicory.observation;

import java.util.List;

import io.micrometer.common.docs.KeyName;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;
import io.micrometer.observation.docs.ObservationDocumentation;

/**
 * Documents the Micrometer observations that Chicory creates for enqueueing and executing
 * tasks, and the keys that the default conventions give them.
 */
public enum TaskObservation implements ObservationDocumentation {

	/** Covers an enqueue, until the broker has stored or refused the call. */
	ENQUEUE(DefaultEnqueueObservationConvention.class, HighCardinalityKey.TASK_ID),

	/** Covers one attempt at a task, including its interceptors. */
	EXECUTION(DefaultExecutionObservationConvention.class, HighCardinalityKey.TASK_ID, HighCardinalityKey.RETRIES);

	private final Class<? extends ObservationConvention<? extends Observation.Context>> convention;

	@SuppressWarnings("ImmutableEnumChecker") // The list is unmodifiable.
	private final List<KeyName> highCardinalityKeys;

	TaskObservation(Class<? extends ObservationConvention<? extends Observation.Context>> convention,
			KeyName... highCardinalityKeys) {
		this.convention = convention;
		this.highCardinalityKeys = List.of(highCardinalityKeys);
	}

	@Override
	public Class<? extends ObservationConvention<? extends Observation.Context>> getDefaultConvention() {
		return this.convention;
	}

	@Override
	public KeyName[] getLowCardinalityKeyNames() {
		return LowCardinalityKey.values();
	}

	@Override
	public KeyName[] getHighCardinalityKeyNames() {
		return this.highCardinalityKeys.toArray(KeyName[]::new);
	}

	/** Lists the observation keys that have few distinct values. */
	public enum LowCardinalityKey implements KeyName {

		/** Always {@code chicory}. */
		SYSTEM("messaging.system"),

		/** The task's name. */
		TASK("task"),

		/** The task's queue. */
		QUEUE("queue"),

		/**
		 * How the enqueue or the attempt ended. See
		 * {@link EnqueueObservationContext#getOutcome()} and
		 * {@link ExecutionObservationContext#getOutcome()}.
		 */
		OUTCOME("outcome");

		private final String key;

		LowCardinalityKey(String key) {
			this.key = key;
		}

		@Override
		public String asString() {
			return this.key;
		}

	}

	/** Lists the observation keys that have many values, and so appear only on spans. */
	public enum HighCardinalityKey implements KeyName {

		/** The task's id. */
		TASK_ID("task.id"),

		/** The number of retries spent before an attempt. */
		RETRIES("task.retries");

		private final String key;

		HighCardinalityKey(String key) {
			this.key = key;
		}

		@Override
		public String asString() {
			return this.key;
		}

	}

}
