package io.chicory.internal.message;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Backoff;
import io.chicory.RetryPolicy;
import io.chicory.admin.TaskDetails;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests that {@link MessageCodec} round-trips and rewrites messages, and rejects damaged
 * ones without quoting their data.
 */
class MessageCodecTests {

	private static final StoredError FAILURE = new StoredError("java.io.IOException", "refused", "");

	private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");

	@Property(seed = "1", tries = 300)
	void messageComesBackAsItWent(@ForAll("messages") Message message) {
		assertThat(MessageCodec.decode(MessageCodec.encode(message))).usingRecursiveComparison().isEqualTo(message);
	}

	@Property(seed = "1", tries = 500)
	void anyBytesAreAMessageOrUnreadable(@ForAll byte[] data) {
		assertUsableOrUnreadable(data);
	}

	@Property(seed = "1", tries = 1_000)
	void damagedMessageIsAMessageOrUnreadable(@ForAll("messages") Message message,
			@ForAll @IntRange(max = 1_000) int place, @ForAll byte damage) {
		byte[] data = MessageCodec.encode(message);
		data[place % data.length] = damage;
		assertUsableOrUnreadable(data);
		assertUsableOrUnreadable(Arrays.copyOf(data, place % data.length));
	}

	@Property(seed = "1", tries = 1_000)
	void anyValueInAKnownFieldIsAMessageOrUnreadable(@ForAll("fieldNames") String name, @ForAll("json") String value) {
		assertUsableOrUnreadable(with("\"" + name + "\":" + value));
		assertUsableOrUnreadable(with("\"retry_policy\":{\"" + name + "\":" + value + "}"));
	}

	@Test
	void readsWhatAnotherProgramWrites() {
		Message message = MessageCodec.decode(JsonSamples
			.bytes("""
					{"id": "abc", "name": "invoices.render", "args": [42], "kwargs": {"locale": "en-GB"}, "retries": 0, "eta": null}"""));
		assertThat(message).isEqualTo(new Message("abc", "invoices.render", 1, List.of("42"),
				Map.of("locale", "\"en-GB\""), 0, null, Map.of(), null, null, null, null, null, null, null));
	}

	@Test
	void onlyIdAndNameAreRequired() {
		assertThat(MessageCodec.decode(JsonSamples.bytes("{\"id\":\"abc\",\"name\":\"n\"}"))).isEqualTo(new Message(
				"abc", "n", 1, List.of(), Map.of(), 0, null, Map.of(), null, null, null, null, null, null, null));
		assertThat(decodeFailure(JsonSamples.bytes("{\"name\":\"n\"}"))).hasMessageContaining("it has no 'id'");
		UnreadableMessageException nameless = decodeFailure(JsonSamples.bytes("{\"id\":\"abc\"}"));
		assertThat(nameless).hasMessageContaining("it has no 'name'");
		assertThat(nameless.taskId()).isEqualTo("abc");
	}

	@ParameterizedTest
	@ValueSource(strings = { "1893499200", "1893499200.0", "\"2030-01-01T12:00:00Z\"", "\"2030-01-01T14:00:00+02:00\"",
			"\"2030-01-01 12:00:00\"", "\"2030-01-01T13:00:00+0100\"", "\"2030-01-01T08:30:00.000-0330\"",
			"\"2030-01-01 13:00:00+01\"", "\"2030-01-01 13:00:00 +0100\"", "\"2030-01-01 12:00:00 UTC\"",
			"\"2030-01-01t12:00:00,0z\"", "\"2030-01-01T13:00+01:00[Europe/Berlin]\"" })
	void etaIsEpochSecondsOrIso(String eta) {
		assertThat(MessageCodec.decode(with("\"eta\":" + eta)).eta()).isEqualTo(NOON);
	}

	@ParameterizedTest
	@ValueSource(strings = { "1893499200000", "1e400", "\"+10000-01-01T00:00:00Z\"" })
	void etaAfterTheYear9999IsUnreadable(String eta) {
		assertThat(decodeFailure(with("\"eta\":" + eta))).hasMessageContaining("its 'eta'");
	}

	@Test
	void rewritesKeepUnknownFieldsAndLongIntegers() {
		String kept = "\"args\":[9007199254740993, 1.10, []],\"priority\":7,\"trace\":{\"span\": 123456789012345678901234567890}";
		byte[] first = MessageCodec.forRetry(with(kept), 1, new StoredError("Earlier", "", ""), NOON);
		byte[] second = MessageCodec.forRetry(first, 2, FAILURE, NOON.plusSeconds(60));
		String failures = ",\"first_failure_at\":\"2030-01-01T12:00:00Z\",\"last_error\":\"java.io.IOException: refused\""
				+ ",\"last_trace\":" + RawJson.quote(FAILURE.trace())
				+ ",\"attempts\":[{\"failed_at\":\"2030-01-01T12:00:00Z\",\"error\":\"Earlier\"},{\"failed_at\":\"2030-01-01T12:01:00Z\",\"error\":\"java.io.IOException: refused\"}]";
		assertThat(second).isEqualTo(with(kept + ",\"retries\":2" + failures));
		assertThat(MessageCodec.withRetriesReset(second)).isEqualTo(with(kept + ",\"retries\":0" + failures));
	}

	@Test
	void onlyTheLastTenAttemptsAreKept() {
		byte[] data = with("\"args\":[]");
		for (int retry = 1; retry <= 12; retry++) {
			data = MessageCodec.forRetry(data, retry,
					new StoredError("Error" + retry, "x".repeat(2_000), "y".repeat(16_000)), NOON);
		}
		assertThat(LenientMessageReader.of(data).attempts()).hasSize(10)
			.first()
			.extracting(TaskDetails.Attempt::errorType)
			.isEqualTo("Error3");
		assertThat(data).hasSizeLessThan(8_500);
	}

	@Test
	void pickleIsRefusedByNameAndLeftAsItIs() {
		byte[] pickle = HexFormat.of().parseHex("80047d942e");
		assertThat(decodeFailure(pickle)).hasMessageContainingAll("Python pickle", "different key prefixes");
		assertThat(MessageCodec.withRetriesReset(pickle)).isEqualTo(pickle);
	}

	@Test
	void ofANewerFormatOnlyIdAndNameAreRead() {
		byte[] data = with("\"v\":3,\"args\":\"another shape\",\"retries\":{}");
		assertThat(MessageCodec.decode(data)).extracting(Message::id, Message::name, Message::version)
			.containsExactly("abc", "n", 3);
		assertThat(MessageCodec.withRetriesReset(data)).isEqualTo(data);
	}

	@Test
	void argumentMayNestTwoHundredLevelsAndNoMore() {
		assertThat(MessageCodec.decode(with("\"args\":[" + JsonSamples.nested(200) + "]")).args())
			.containsExactly(JsonSamples.nested(200));
		assertThat(decodeFailure(with("\"args\":[" + JsonSamples.nested(201) + "]")))
			.hasMessageContaining("more than 200 levels");
		assertThat(decodeFailure(with("\"other\":" + JsonSamples.nested(100_000))))
			.hasMessageContaining("more than 200 levels");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			"args":"secret"                            | args
			"kwargs":["secret"]                        | kwargs
			"retries":"secret"                         | retries
			"retries":-1                               | retries
			"retries":1.5                              | retries
			"eta":"secret"                             | eta
			"timeout":0                                | timeout
			"headers":{"secret":1}                     | header
			"retry_policy":{"backoff":"secret"}        | backoff
			"retry_policy":{"retry_on":["a secret"]}   | retry_on
			"id":"secret\\n"                           | id
			"args":[secret]                            | not valid JSON
			""")
	void errorNamesTheCauseAndQuotesNoData(String field, String cause) {
		UnreadableMessageException exception = decodeFailure(with(field));
		assertThat(exception).hasMessageContaining(cause).hasNoCause();
		assertThat(exception.getMessage()).doesNotContainIgnoringCase("secret");
	}

	@Provide
	Arbitrary<Message> messages() {
		Arbitrary<String> labels = JsonSamples.texts().filter(Names::isIdentifier);
		Arbitrary<Duration> durations = Arbitraries.longs()
			.between(1, Durations.MAX_DURATION.toMillis())
			.map(Duration::ofMillis);
		Arbitrary<List<String>> types = Arbitraries.of("IOException", "a.B$C").list().ofMaxSize(2);
		Arbitrary<RetryPolicy> policies = Combinators
			.combine(Arbitraries.integers().greaterOrEqual(0), durations, Arbitraries.of(Backoff.class), durations,
					Arbitraries.of(true, false), types, types)
			.as(RetryPolicy::new);
		return Combinators
			.combine(labels, labels, JsonSamples.json().list().ofMaxSize(3),
					Arbitraries.maps(JsonSamples.names(), JsonSamples.texts()).ofMaxSize(2), policies.injectNull(0.3),
					durations.injectNull(0.3))
			.as((id, name, args, headers, retry, timeout) -> new Message(id, name, 1, args, Map.of(), 0, null, headers,
					retry, timeout, null, null, null, null, null));
	}

	@Provide
	Arbitrary<String> fieldNames() {
		return Arbitraries.of("id", "name", "v", "args", "kwargs", "retries", "eta", "headers", "timeout",
				"retry_policy", "first_failure_at", "max_retries", "retry_delay", "max_delay", "backoff", "jitter",
				"retry_on");
	}

	@Provide
	Arbitrary<String> json() {
		return JsonSamples.json();
	}

	// A message that decodes must also survive being rewritten for a retry.
	private static void assertUsableOrUnreadable(byte[] data) {
		Message message;
		try {
			message = MessageCodec.decode(data);
		}
		catch (UnreadableMessageException ex) {
			assertThat(MessageCodec.withRetriesReset(data)).isEqualTo(data);
			return;
		}
		assertThat(MessageCodec.decode(MessageCodec.forRetry(data, message.retries(), FAILURE, NOON)))
			.isEqualTo(message);
	}

	private static UnreadableMessageException decodeFailure(byte[] data) {
		return assertThatExceptionOfType(UnreadableMessageException.class).isThrownBy(() -> MessageCodec.decode(data))
			.actual();
	}

	private static byte[] with(String fields) {
		return JsonSamples.bytes("{\"id\":\"abc\",\"name\":\"n\"," + fields + "}");
	}

}
