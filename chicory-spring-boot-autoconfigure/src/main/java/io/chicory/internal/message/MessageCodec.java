package io.chicory.internal.message;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.Backoff;
import io.chicory.RetryPolicy;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * Encodes a task's {@link Message} as the JSON that the broker stores, and decodes it.
 * Also rewrites stored messages for a retry or a replay, keeping every field that this
 * version does not know.
 */
public final class MessageCodec {

	/**
	 * The space that a message may take beyond its arguments, for names, headers and
	 * errors.
	 */
	public static final int ENVELOPE_BYTES = 256 * 1024;

	private static final int INITIAL_CAPACITY = 256;

	private static final int MAX_RECORDED_ATTEMPTS = 10;

	// Every delayed retry holds its errors in the broker's memory, so they are kept
	// shorter than a dead letter's.
	private static final int MAX_ATTEMPT_ERROR_CHARS = 300;

	private static final int MAX_RETRY_TRACE_CHARS = 2_000;

	// The first byte of a Python pickle.
	private static final byte PICKLE_PROTOCOL = (byte) 0x80;

	private static final Pattern NEVER_ESCAPED = Pattern.compile("[\\w .@:-]+");

	private MessageCodec() {
	}

	public static byte[] encode(Message message) {
		StringBuilder json = new StringBuilder(INITIAL_CAPACITY).append("{\"id\":")
			.append(RawJson.quote(message.id()))
			.append(",\"name\":")
			.append(RawJson.quote(message.name()))
			.append(",\"args\":")
			.append(RawJson.array(message.args()));
		if (!message.headers().isEmpty()) {
			Map<String, String> headers = new LinkedHashMap<>();
			message.headers().forEach((name, value) -> headers.put(name, RawJson.quote(value)));
			json.append(",\"headers\":").append(RawJson.object(headers));
		}
		if (message.retry() != null) {
			json.append(",\"retry_policy\":").append(encode(message.retry()));
		}
		if (message.timeout() != null) {
			json.append(",\"timeout\":").append(Durations.toSeconds(message.timeout()));
		}
		if (message.limitKey() != null) {
			json.append(",\"limit_key\":").append(RawJson.quote(message.limitKey()));
		}
		if (message.parent() != null) {
			json.append(",\"parent_id\":").append(RawJson.quote(message.parent()));
		}
		if (message.cost() != null) {
			json.append(",\"cost\":").append(message.cost());
		}
		if (message.fairnessKey() != null) {
			json.append(",\"fairness_key\":").append(RawJson.quote(message.fairnessKey()));
		}
		if (message.expiry() != null) {
			json.append(",\"expiry\":").append(Durations.toSeconds(message.expiry()));
		}
		if (message.version() != Message.FIRST_VERSION) {
			json.append(",\"v\":").append(message.version());
		}
		return Utf8.bytes(json.append('}').toString());
	}

	/**
	 * Decodes a queue's entry, which may hold any bytes, since other programs can write
	 * to the queue.
	 * @throws UnreadableMessageException if the bytes are not a valid message
	 */
	public static Message decode(byte[] data) {
		if (data.length > 1 && data[0] == PICKLE_PROTOCOL) {
			throw new UnreadableMessageException(
					"it is a Python pickle, which is never decoded. Give Python Chicory and this application different key prefixes",
					null, "");
		}
		String id = null;
		String name = "";
		try {
			JsonFields fields = new JsonFields(RawJson.decodeUtf8(data), "it");
			id = identifier(fields, "id");
			name = identifier(fields, "name");
			int version = fields.nonNegativeInt("v", Message.FIRST_VERSION);
			if (version > Message.VERSION) {
				return new Message(id, name, version, List.of(), Map.of(), 0, null, Map.of(), null, null, null, null,
						null, null, null);
			}
			Assert.isTrue(version != EncodedData.MESSAGE_VERSION || fields.raw(EncodedData.FIELD) == null,
					"it " + EncodedData.NOT_DECODED);
			Duration timeout = fields.seconds("timeout");
			Assert.isTrue(timeout == null || !timeout.isZero(), "its 'timeout' is less than a millisecond");
			return new Message(id, name, version, fields.elements("args"), fields.fields("kwargs"),
					fields.nonNegativeInt("retries", 0), fields.instant("eta"), headers(fields),
					decodePolicy(fields.raw("retry_policy")), timeout,
					(fields.raw("limit_key") != null) ? identifier(fields, "limit_key") : null,
					fields.nonNegativeLong("cost"), fields.string("parent_id"),
					(fields.raw("fairness_key") != null) ? identifier(fields, "fairness_key") : null,
					fields.seconds("expiry"));
		}
		catch (IllegalArgumentException ex) {
			throw new UnreadableMessageException(String.valueOf(ex.getMessage()), id, name);
		}
	}

	/**
	 * Rewrites a valid message for its next attempt, with the new retry count and a
	 * record of the failed attempt.
	 */
	public static byte[] forRetry(byte[] data, int retries, StoredError failure, Instant failedAt) {
		Map<String, String> fields = RawJson.fields(RawJson.decodeUtf8(data), "it");
		fields.put("retries", Integer.toString(retries));
		if (fields.getOrDefault("first_failure_at", "null").equals("null")) {
			fields.put("first_failure_at", RawJson.quote(failedAt.toString()));
		}
		fields.put("last_error", RawJson.quote(failure.summary()));
		fields.put("last_trace", RawJson.quote(StoredError.shorten(failure.trace(), MAX_RETRY_TRACE_CHARS)));
		List<String> attempts = new ArrayList<>(LenientMessageReader.of(data).elements("attempts"));
		attempts.add("{\"failed_at\":" + RawJson.quote(failedAt.toString()) + ",\"error\":" + RawJson
			.quote(new StoredError(failure.type(), StoredError.shorten(failure.message(), MAX_ATTEMPT_ERROR_CHARS), "")
				.summary()) + "}");
		fields.put("attempts",
				RawJson.array(attempts.subList(Math.max(0, attempts.size() - MAX_RECORDED_ATTEMPTS), attempts.size())));
		return Utf8.bytes(RawJson.object(fields));
	}

	/**
	 * Copies a message that {@link #encode(Message)} wrote, with another id and more
	 * headers.
	 */
	public static byte[] copy(String message, String id, Map<String, String> headers) {
		Map<String, String> fields = RawJson.fields(message, "it");
		Map<String, String> allHeaders = RawJson.fields(fields.getOrDefault("headers", "{}"), "its 'headers'");
		headers.forEach((name, value) -> allHeaders.put(name, RawJson.quote(value)));
		fields.put("id", RawJson.quote(id));
		fields.put("headers", RawJson.object(allHeaders));
		return Utf8.bytes(RawJson.object(fields));
	}

	/**
	 * Resets a message's retry count to zero, even if the message is encoded. An
	 * unreadable message is returned unchanged.
	 */
	public static byte[] withRetriesReset(byte[] data) {
		try {
			if (!LenientMessageReader.of(data).isEncoded() && decode(data).retries() == 0) {
				return data;
			}
		}
		catch (UnreadableMessageException ex) {
			return data;
		}
		Map<String, String> fields = RawJson.fields(RawJson.decodeUtf8(data), "it");
		fields.put("retries", "0");
		return Utf8.bytes(RawJson.object(fields));
	}

	/**
	 * Splits a JSON array into the JSON of each argument.
	 * @throws IllegalArgumentException if the text is not one array of storable values
	 */
	public static List<String> splitArguments(String array) {
		List<String> arguments = RawJson.elements(array, "it");
		arguments.forEach(RawJson::checkValue);
		return arguments;
	}

	/**
	 * Replaces all of a message's arguments with positional ones.
	 * @throws UnreadableMessageException if the message cannot be decoded
	 */
	public static byte[] withArguments(byte[] data, List<String> arguments) {
		decode(data);
		Map<String, String> fields = RawJson.fields(RawJson.decodeUtf8(data), "it");
		fields.put("args", RawJson.array(arguments));
		fields.remove("kwargs");
		return Utf8.bytes(RawJson.object(fields));
	}

	/**
	 * Removes the {@code eta} that another program has written into a message.
	 * @return the new message, or {@code null} if the message has no eta
	 */
	public static byte @Nullable [] withoutEta(byte[] data) {
		if (!LenientMessageReader.of(data).hasEta()) {
			return null;
		}
		Map<String, String> fields = RawJson.fields(RawJson.decodeUtf8(data), "it");
		fields.remove("eta");
		return Utf8.bytes(RawJson.object(fields));
	}

	/**
	 * Tells whether every JSON writer stores this text without escapes, so that a store
	 * can find it in a message with a plain substring search.
	 */
	public static boolean isStoredVerbatim(String text) {
		return NEVER_ESCAPED.matcher(text).matches();
	}

	private static String identifier(JsonFields fields, String name) {
		String text = fields.string(name);
		Assert.notNull(text, () -> "it has no '" + name + "'");
		Assert.isTrue(Names.isIdentifier(text), () -> "its '" + name + "' is not " + Names.IDENTIFIER_RULE);
		return text;
	}

	private static Map<String, String> headers(JsonFields fields) {
		Map<String, String> headers = new LinkedHashMap<>();
		fields.fields("headers").forEach((name, json) -> headers.put(name, RawJson.string(json, "a header")));
		return Collections.unmodifiableMap(headers);
	}

	private static String encode(RetryPolicy policy) {
		Map<String, String> fields = new LinkedHashMap<>();
		fields.put("max_retries", Integer.toString(policy.maxRetries()));
		fields.put("retry_delay", Durations.toSeconds(policy.delay()));
		fields.put("backoff", RawJson.quote(policy.backoff().name().toLowerCase(Locale.ROOT)));
		fields.put("max_delay", Durations.toSeconds(policy.maxDelay()));
		fields.put("jitter", Boolean.toString(policy.jitter()));
		fields.put("retry_on", RawJson.strings(policy.retryOn()));
		fields.put("ignore_on", RawJson.strings(policy.ignoreOn()));
		return RawJson.object(fields);
	}

	private static @Nullable RetryPolicy decodePolicy(@Nullable String json) {
		if (json == null) {
			return null;
		}
		JsonFields fields = new JsonFields(json, "its 'retry_policy'");
		RetryPolicy defaults = RetryPolicy.defaults();
		int maxRetries = fields.nonNegativeInt("max_retries", defaults.maxRetries());
		Duration delay = Objects.requireNonNullElse(fields.seconds("retry_delay"), defaults.delay());
		Duration maxDelay = Objects.requireNonNullElse(fields.seconds("max_delay"), defaults.maxDelay());
		String backoff = fields.string("backoff", defaults.backoff().name()).toUpperCase(Locale.ROOT);
		try {
			return new RetryPolicy(maxRetries, delay, Backoff.valueOf(backoff), maxDelay, fields.flag("jitter"),
					fields.strings("retry_on"), fields.strings("ignore_on"));
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException("its 'retry_policy' has a bad backoff, jitter, retry_on or ignore_on");
		}
	}

}
