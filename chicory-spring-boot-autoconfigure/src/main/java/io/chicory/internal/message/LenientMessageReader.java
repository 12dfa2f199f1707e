package io.chicory.internal.message;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.TaskDetails;

/**
 * Reads individual fields from a stored message or result, for display and search, and
 * never throws. A missing or damaged field reads as absent, so that operators can inspect
 * even a message that a worker rejects.
 */
public final class LenientMessageReader {

	private final Map<String, String> fields;

	private LenientMessageReader(Map<String, String> fields) {
		this.fields = fields;
	}

	public static LenientMessageReader of(byte[] data) {
		return new LenientMessageReader(
				tryRead(() -> RawJson.fields(RawJson.decodeUtf8(data), "it")).orElseGet(Map::of));
	}

	boolean isEncoded() {
		return EncodedData.isMessage(this.fields);
	}

	public @Nullable String id() {
		return string("id");
	}

	/**
	 * Returns the task's name from a message.
	 */
	public @Nullable String name() {
		return string("name");
	}

	/**
	 * Returns the task's name from a result, which has it in another field than a
	 * message.
	 */
	public @Nullable String nameInResult() {
		return string("task_name");
	}

	/**
	 * Returns the task's queue from a result. A message does not name its queue.
	 */
	public @Nullable String queueInResult() {
		return string("queue");
	}

	public @Nullable String parentId() {
		return string("parent_id");
	}

	public @Nullable String limitKey() {
		return string("limit_key");
	}

	public @Nullable String fairnessKey() {
		return string("fairness_key");
	}

	public @Nullable Duration expiry() {
		return raw("expiry")
			.flatMap((json) -> tryRead(() -> Duration.ofMillis(Math.round(RawJson.number(json, "expiry") * 1000))))
			.orElse(null);
	}

	boolean hasEta() {
		return raw("eta").isPresent();
	}

	/**
	 * Returns the error, without its stack trace, that caused a message's latest retry.
	 */
	public @Nullable StoredError lastError() {
		String summary = string("last_error");
		return (summary != null) ? StoredError.parse(summary, "") : null;
	}

	public @Nullable String lastTrace() {
		return string("last_trace");
	}

	private @Nullable String string(String name) {
		return raw(name).flatMap((json) -> tryRead(() -> RawJson.string(json, name))).orElse(null);
	}

	public int retries() {
		return raw("retries").flatMap((json) -> tryRead(() -> (int) RawJson.number(json, "retries"))).orElse(0);
	}

	/**
	 * Returns the JSON of the positional arguments, followed by that of any named
	 * arguments, or {@code null} if the message is unreadable.
	 */
	public @Nullable String arguments() {
		if (isEncoded()) {
			return "(The message " + EncodedData.NOT_DECODED + ".)";
		}
		return this.fields.isEmpty() ? null : raw("args").orElse("[]")
				+ raw("kwargs").filter((json) -> !json.matches("\\{\\s*}")).map(" "::concat).orElse("");
	}

	/**
	 * Tells whether a string or a number with this text is anywhere in the arguments.
	 */
	public boolean hasArgument(String text) {
		return Stream.of("args", "kwargs")
			.flatMap((name) -> raw(name).stream())
			.anyMatch((json) -> RawJson.hasScalar(json, text));
	}

	public Map<String, String> headers() {
		Map<String, String> headers = new LinkedHashMap<>();
		raw("headers").flatMap((json) -> tryRead(() -> RawJson.fields(json, "headers")))
			.ifPresent((all) -> all
				.forEach((name, json) -> headers.put(name, tryRead(() -> RawJson.string(json, name)).orElse(json))));
		return headers;
	}

	public List<TaskDetails.Attempt> attempts() {
		return elements("attempts").stream().flatMap((json) -> tryRead(() -> {
			JsonFields attempt = new JsonFields(json, "an attempt");
			StoredError failure = StoredError.parse(attempt.string("error", ""), "");
			return new TaskDetails.Attempt(Objects.requireNonNullElse(attempt.instant("failed_at"), Instant.EPOCH),
					failure.type(), failure.message());
		}).stream()).toList();
	}

	List<String> elements(String name) {
		return raw(name).flatMap((json) -> tryRead(() -> RawJson.elements(json, name))).orElseGet(List::of);
	}

	private Optional<String> raw(String name) {
		return Optional.ofNullable(this.fields.get(name)).filter((json) -> !json.equals("null"));
	}

	private static <T> Optional<T> tryRead(Supplier<T> reader) {
		try {
			return Optional.of(reader.get());
		}
		catch (IllegalArgumentException ex) {
			return Optional.empty();
		}
	}

}
