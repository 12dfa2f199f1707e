package io.chicory.internal.outbox;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;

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
 * A call as the table holds it.
 *
 * @param rowId its place in the table
 * @param token what makes sending it safe to repeat
 * @param taskId its task's id
 * @param queue its queue
 * @param options the JSON of how to enqueue it
 * @param message its message
 */
record OutboxRow(long rowId, String token, String taskId, String queue, String options, byte[] message) {

	private static final int VERSION = 1;

	private static final JsonMapper JSON = new JsonMapper();

	static OutboxRow of(EncodedCall call) {
		NewTask task = call.task();
		ObjectNode json = JSON.createObjectNode()
			.put("v", VERSION)
			.put("name", call.name())
			.put("chosen_id", task.callerAssignedId())
			.put("priority", task.priority().name())
			.put("delay", task.delay().toString());
		if (task.eta() != null) {
			json.put("eta", task.eta().toString());
		}
		if (task.uniqueKey() != null) {
			json.put("unique", task.uniqueKey().digest()).put("debounced", task.uniqueKey().debounced());
		}
		PermitRequestJson.write(json, task.permitRequest());
		return new OutboxRow(0, Objects.requireNonNull(task.outboxToken()), task.id(), call.queue(),
				JSON.writeValueAsString(json), task.data());
	}

	/**
	 * Reads the call, unless the row is damaged or of a newer format.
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
					json.has("unique")
							? new UniqueKey(json.required("unique").asString(), json.required("debounced").asBoolean())
							: null,
					PermitRequestJson.read(json), this.token);
			return Optional.of(new EncodedCall(json.required("name").asString(), this.queue, task,
					new ResultDecoder(Object.class, false, false)));
		}
		catch (JacksonException | DateTimeException | IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

	@Override
	public String toString() {
		return "OutboxRow[" + this.rowId + "]";
	}

}
