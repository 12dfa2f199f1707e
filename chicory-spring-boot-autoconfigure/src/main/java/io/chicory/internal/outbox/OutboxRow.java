package io.chicory.internal.outbox;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

import io.chicory.Priority;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.client.ResultDecoder;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequestJson;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Names;

/**
 * Represents one row of the outbox table, and converts an encoded call to and from that
 * row.
 *
 * @param rowId the id that the database generated, which orders the rows; 0 before the
 * insert
 * @param token the deduplication token that makes sending the row idempotent
 * @param taskId the task's id
 * @param queue the task's queue
 * @param options the enqueue options, such as the priority and the delay, as JSON
 * @param message the task's encoded message
 */
record OutboxRow(long rowId, String token, String taskId, String queue, String options, byte[] message) {

	private static final int FIRST_VERSION = 1;

	// A relay of the first version would send a task without its expiry, so it must leave
	// such a row.
	private static final int VERSION = 2;

	private static final JsonMapper JSON = new JsonMapper();

	static OutboxRow of(EncodedCall call) {
		NewTask task = call.task();
		ObjectNode json = JSON.createObjectNode()
			.put("v", (task.expiry() != null) ? VERSION : FIRST_VERSION)
			.put("name", call.name())
			.put("chosen_id", task.callerAssignedId())
			.put("priority", task.priority().name())
			.put("delay", task.delay().toString());
		if (task.eta() != null) {
			json.put("eta", task.eta().toString());
		}
		if (task.expiry() != null) {
			json.put("expiry", task.expiry().toString()).put("written_at", Instant.now().toString());
		}
		if (task.uniqueKey() != null) {
			json.put("unique", task.uniqueKey().digest()).put("debounced", task.uniqueKey().debounced());
			if (task.uniqueKey().callerId() != null) {
				json.put("caller_id", task.uniqueKey().callerId());
			}
		}
		PermitRequestJson.write(json, task.permitRequest());
		return new OutboxRow(0, Objects.requireNonNull(task.outboxToken()), task.id(), call.queue(),
				JSON.writeValueAsString(json), task.data());
	}

	/**
	 * Rebuilds the call, or returns nothing if the row is damaged or of a newer format.
	 */
	Optional<EncodedCall> toCall() {
		try {
			JsonNode json = JSON.readTree(this.options);
			if (json.required("v").asInt() > VERSION || !Names.isQueueName(this.queue)) {
				return Optional.empty();
			}
			NewTask task = new NewTask(this.taskId, json.required("chosen_id").asBoolean(),
					Priority.valueOf(json.required("priority").asString()),
					Duration.parse(json.required("delay").asString()),
					json.has("eta") ? Instant.parse(json.required("eta").asString()) : null, this.message,
					json.has("unique") ? new UniqueKey(json.required("unique").asString(),
							json.required("debounced").asBoolean(), json.path("caller_id").stringValue(null)) : null,
					PermitRequestJson.read(json), this.token)
				.withExpiry(remainingExpiry(json));
			return Optional.of(new EncodedCall(json.required("name").asString(), this.queue, task,
					new ResultDecoder(Object.class, false, false)));
		}
		catch (JacksonException | DateTimeException | IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

	// The time that a call has spent in the outbox counts against its expiry. An expiry
	// that counts from an eta is a fixed time already.
	private static @Nullable Duration remainingExpiry(JsonNode json) {
		if (!json.has("expiry")) {
			return null;
		}
		Duration expiry = Duration.parse(json.required("expiry").asString());
		Duration waited = Duration.between(Instant.parse(json.required("written_at").asString()), Instant.now());
		return (json.has("eta") || waited.isNegative()) ? expiry : expiry.minus(waited);
	}

	@Override
	public String toString() {
		return "OutboxRow[" + this.rowId + "]";
	}

}
