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
			ObjectNode json = call.putObject("ticket")
				.put("key", permitRequest.limitKey())
				.put("estimate", permitRequest.cost())
				.put("limit", limit.name());
			writeBounds(json, limit);
			if (limit.total() != null) {
				writeBounds(json.putObject("total"), limit.total());
			}
		}
	}

	private static void writeBounds(ObjectNode json, Limit limit) {
		json.put("rate", limit.rate())
			.put("cost", limit.cost())
			.put("per", limit.per().toString())
			.put("concurrency", limit.concurrency());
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
		String name = json.required("limit").asString();
		Limit total = json.has("total") ? readBounds(json.get("total"), name, null) : null;
		return new PermitRequest(readBounds(json, name, total), json.required("key").asString(),
				json.required("estimate").asLong());
	}

	private static Limit readBounds(JsonNode json, String name, @Nullable Limit total) {
		return new Limit(name, json.required("rate").asLong(), json.required("cost").asLong(),
				Duration.parse(json.required("per").asString()), json.required("concurrency").asInt(), total);
	}

}
