package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

import org.springframework.util.Assert;

import io.chicory.CallOptions;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.client.InterceptedCall;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.support.Utf8;

/**
 * Describes a recurring schedule as its author defined it: which task to enqueue, when,
 * and with which policies. It also creates the task for each run. {@link ScheduleState}
 * adds the parts that change over time.
 *
 * @param trigger computes the scheduled times
 * @param overlap what happens at a scheduled time while the last run has not ended
 * @param missed what happens to scheduled times that passed while no worker was polling
 * @param task the task's name
 * @param queue the task's queue
 * @param priority the task's priority
 * @param message the message that each run copies
 * @param permitRequest the permit that each run needs, if the task has a limit
 */
record ScheduleDefinition(ScheduleTrigger trigger, Overlap overlap, Missed missed, String task, String queue,
		Priority priority, String message, @Nullable PermitRequest permitRequest) {

	/**
	 * Validates and encodes a call, and returns a definition that repeats the call.
	 * @throws IllegalArgumentException if the call has an option that cannot recur
	 */
	static ScheduleDefinition of(ScheduleTrigger trigger, Overlap overlap, Missed missed, InterceptedCall call,
			CallEncoder encoder) {
		Assert.notNull(overlap, "overlap must not be null");
		Assert.notNull(missed, "missed must not be null");
		String problem = call.findProblem(ScheduleDefinition::findOptionThatCannotRecur);
		if (problem != null) {
			throw new IllegalArgumentException(problem);
		}
		EncodedCall encoded = encoder.encodeForSchedule(call);
		NewTask task = encoded.task();
		return new ScheduleDefinition(trigger, overlap, missed, encoded.name(), encoded.queue(), task.priority(),
				Utf8.text(task.data()), task.permitRequest());
	}

	private static @Nullable String findOptionThatCannotRecur(CallOptions options) {
		boolean recurs = options.id() == null && options.delay() == null && options.eta() == null && !options.isUnique()
				&& !options.isDebounced();
		return recurs ? null
				: "its call cannot have an id, a delay, an eta or a unique key, as each firing enqueues a new task at once";
	}

	/** Tells whether another definition differs from this one in nothing but headers. */
	boolean equalsIgnoringHeaders(ScheduleDefinition other) {
		return equals(other) || withoutHeaders().equals(other.withoutHeaders());
	}

	private ScheduleDefinition withoutHeaders() {
		ObjectNode fields = JsonMapper.shared().readValue(this.message, ObjectNode.class);
		fields.remove("headers");
		return new ScheduleDefinition(this.trigger, this.overlap, this.missed, this.task, this.queue, this.priority,
				fields.toString(), this.permitRequest);
	}

	/**
	 * Creates the task for one run, with a new id and with headers that name the schedule
	 * and the scheduled time.
	 */
	NewTask newRun(String schedule, Instant scheduledTime) {
		String id = TaskIds.next();
		byte[] data = MessageCodec.copy(this.message, id,
				Map.of("chicory.schedule", schedule, "chicory.scheduled-at", scheduledTime.toString()));
		return new NewTask(id, false, this.priority, Duration.ZERO, null, data, null, this.permitRequest)
			.withExpiry(expiry());
	}

	/** Returns how long each run may wait for its start, from when it is enqueued. */
	@Nullable Duration expiry() {
		return LenientMessageReader.of(Utf8.bytes(this.message)).expiry();
	}

	@Override
	public String toString() {
		return "ScheduleDefinition[" + this.task + "]";
	}

}
