package io.chicory.internal.store;

import java.time.Duration;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes and reads a {@link PermitRequest} in the JSON of a call that is stored to be
 * enqueued later, in a schedule or an outbox row. The stored format names the field
 * {@code ticket}.
 */
public final class PermitRequestJson {

	private PermitRequestJson() {
	}

	public static void write(ObjectNode call, @Nullable PermitRequest permitRequest) {
		if (permitRequest != null) {
			Limit limit = permitRequest.limit();
			call.putObject("ticket")
				.put("key", permitRequest.limitKey())
				.put("estimate", permitRequest.cost())
				.put("limit", limit.name())
				.put("rate", limit.rate())
				.put("cost", limit.cost())
				.put("per", limit.per().toString())
				.put("concurrency", limit.concurrency());
		}
	}

	/**
	 * Reads a call's permit request, or returns {@code null} if the call has none.
	 * @throws JacksonException if the JSON is damaged
	 */
	public static @Nullable PermitRequest read(JsonNode call) {
		JsonNode json = call.get("ticket");
		if (json == null) {
			return null;
		}
		return new PermitRequest(
				new Limit(json.required("limit").asString(), json.required("rate").asLong(),
						json.required("cost").asLong(), Duration.parse(json.required("per").asString()),
						json.required("concurrency").asInt()),
				json.required("key").asString(), json.required("estimate").asLong());
	}

}
