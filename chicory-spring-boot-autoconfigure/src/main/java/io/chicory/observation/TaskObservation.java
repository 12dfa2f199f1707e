package io.chicory.observation;

import java.util.List;

import io.micrometer.common.docs.KeyName;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationConvention;
import io.micrometer.observation.docs.ObservationDocumentation;

/**
 * The observations that Chicory makes, and the keys that its own conventions give them.
 */
public enum TaskObservation implements ObservationDocumentation {

	/** From a call until the broker has stored or refused it. */
	ENQUEUE(DefaultEnqueueObservationConvention.class, HighCardinalityKey.TASK_ID),

	/** One attempt, with its interceptors. */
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

	/** The keys that have few values. */
	public enum LowCardinalityKey implements KeyName {

		/** Always {@code chicory}. */
		SYSTEM("messaging.system"),

		/** The task's name. */
		TASK("task"),

		/** The task's queue. */
		QUEUE("queue"),

		/**
		 * See {@link EnqueueObservationContext#getOutcome()} and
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

	/** The keys that are for spans alone. */
	public enum HighCardinalityKey implements KeyName {

		/** The task's id. */
		TASK_ID("task.id"),

		/** The retries spent before an attempt. */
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
