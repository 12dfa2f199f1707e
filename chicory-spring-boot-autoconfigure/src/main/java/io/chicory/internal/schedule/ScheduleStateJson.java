package io.chicory.internal.schedule;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Map;
import java.util.Optional;

import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.PermitRequestJson;

/**
 * Converts a {@link ScheduleState} to and from the JSON that the broker stores.
 */
final class ScheduleStateJson {

	private static final int FIRST_VERSION = 1;

	// A worker of the first version would enqueue runs without their expiry, so it must
	// not fire such a schedule.
	private static final int VERSION = 2;

	private static final JsonMapper JSON = new JsonMapper(JsonFactory.builder()
		.streamReadConstraints(StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
		.build());

	private ScheduleStateJson() {
	}

	static byte[] write(ScheduleState state) {
		ScheduleDefinition definition = state.definition();
		ObjectNode json = JSON.createObjectNode().put("v", (definition.expiry() != null) ? VERSION : FIRST_VERSION);
		if (definition.trigger() instanceof CronScheduleTrigger cron) {
			json.put("cron", cron.normalizedExpression()).put("zone", cron.zone().getId());
			if (!cron.expression().equals(cron.normalizedExpression())) {
				json.put("cron_as_written", cron.expression());
			}
		}
		else if (definition.trigger() instanceof IntervalScheduleTrigger interval) {
			json.put("every_ms", interval.length().toMillis());
		}
		json.put("overlap", definition.overlap().name())
			.put("missed", definition.missed().name())
			.put("task", definition.task())
			.put("priority", definition.priority().name())
			.put("message", definition.message())
			.put("paused", state.paused())
			.put("next", state.next().toString())
			.put("missed_up_to", state.missedUpTo().toString())
			.put("declared_until", state.declaredUntil().toString());
		PermitRequestJson.write(json, definition.permitRequest());
		if (state.lastRun() != null) {
			json.putObject("last")
				.put("task_id", state.lastRun().taskId())
				.put("queue", state.lastRun().queue())
				.put("at", state.lastRun().at().toString());
		}
		return JSON.writeValueAsBytes(json);
	}

	/**
	 * Reads a schedule's state, or returns empty if the JSON is damaged or has a newer
	 * format.
	 */
	static Optional<ScheduleState> read(String queue, byte[] data) {
		try {
			JsonNode json = JSON.readTree(data);
			if (json.required("v").asInt() > VERSION) {
				return Optional.empty();
			}
			JsonNode last = json.get("last");
			return Optional.of(new ScheduleState(definition(queue, json), json.required("paused").asBoolean(),
					instant(json, "next"), instant(json, "missed_up_to"), instant(json, "declared_until"),
					(last != null)
							? new ScheduleState.LastRun(text(last, "task_id"), text(last, "queue"), instant(last, "at"))
							: null));
		}
		catch (JacksonException | DateTimeException | IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

	/**
	 * Reads {@code declared_until}, the one field that every format version has. With it,
	 * a worker can tell a schedule that a newer version still renews from an abandoned
	 * schedule.
	 */
	static Instant declaredUntil(byte[] data) {
		try {
			return instant(JSON.readTree(data), "declared_until");
		}
		catch (JacksonException | DateTimeException ex) {
			return Instant.EPOCH;
		}
	}

	private static ScheduleDefinition definition(String queue, JsonNode json) {
		// A trial copy finds a damaged message here, where it costs one warning.
		// Otherwise the schedule would fail at every poll.
		MessageCodec.copy(text(json, "message"), "-", Map.of());
		ScheduleTrigger trigger = json.has("cron")
				? new CronScheduleTrigger(text(json, json.has("cron_as_written") ? "cron_as_written" : "cron"),
						ZoneId.of(text(json, "zone")))
				: new IntervalScheduleTrigger(Duration.ofMillis(number(json, "every_ms")));

		return new ScheduleDefinition(trigger, Overlap.valueOf(text(json, "overlap")),
				Missed.valueOf(text(json, "missed")), text(json, "task"), queue,
				Priority.valueOf(text(json, "priority")), text(json, "message"), PermitRequestJson.read(json));
	}

	private static String text(JsonNode json, String name) {
		return json.required(name).asString();
	}

	private static long number(JsonNode json, String name) {
		return json.required(name).asLong();
	}

	private static Instant instant(JsonNode json, String name) {
		return Instant.parse(text(json, name));
	}

}
