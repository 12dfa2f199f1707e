package io.chicory.internal.client;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeInfo.Id;
import com.fasterxml.jackson.annotation.JsonValue;
import jakarta.validation.constraints.Positive;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskValidationException;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.catchThrowable;

/**
 * Tests that arguments and results survive the round trip through JSON, and that invalid
 * or unsafe values are rejected.
 */
class PayloadTests {

	private static final AtomicBoolean UNDECLARED_INITIALISED = new AtomicBoolean();

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(strings = { "spring.jackson.time-zone=UTC", "spring.jackson.default-property-inclusion=non_empty",
			"spring.jackson.property-naming-strategy=SNAKE_CASE",
			"spring.jackson.datatype.datetime.write-dates-as-timestamps=true" })
	void valuesComeBackExactlyWhateverTheApplicationsJson(String property) {
		App app = this.apps.with(Mirror.class).set(property).start();
		Page<Line> page = new Page<>(Arrays.asList(new Line("", Long.MAX_VALUE, new BigDecimal("1.10")), null,
				new Line("\u0000 \uD83D\uDE00 \uD800", -1, null)), List.of());
		Map<UUID, List<Times>> times = Map.of(UUID.randomUUID(),
				List.of(new Times(Instant.parse("2026-03-29T01:00:00.123456789Z"),
						ZonedDateTime.parse("2026-10-25T02:30:00+01:00[Europe/Berlin]"),
						OffsetDateTime.parse("2026-01-01T00:00:00-03:30"), Duration.ofNanos(1))));
		assertThat(app.run(TaskCall.of(Mirror::page, page))).isEqualTo(page);
		assertThat(app.run(TaskCall.of(Mirror::times, times))).isEqualTo(times);
		assertThat(app.run(TaskCall.of(Mirror::page, null))).isNull();
	}

	@Test
	void sealedTypesAndSingleValueWrappersComeBack() {
		List<Payment> payments = List.of(new Card("4242"), new Transfer(new Iban("DE02")));
		assertThat(this.apps.start(Mirror.class).run(TaskCall.of(Mirror::payments, payments))).isEqualTo(payments);
	}

	@Test
	void payloadThatNamesAnUndeclaredClassIsDeadLetteredWithoutInitialisingIt() {
		App app = this.apps.start(Mirror.class);
		String undeclared = PayloadTests.class.getName() + "$Undeclared";
		Stream
			.of("\"Mirror.open\",\"args\":[{\"@class\":\"%s\"}]", "\"Mirror.payments\",\"args\":[[{\"@type\":\"%s\"}]]")
			.forEach((call) -> TestRedis.shared()
				.commands()
				.xadd(this.apps.key("stream:default"), "data",
						"{\"id\":\"a\",\"name\":" + call.formatted(undeclared) + "}"));
		assertThat(app.awaitDeadLetters(2))
			.allSatisfy((letter) -> assertThat(letter.errorMessage()).contains("does not name a declared subtype"));
		assertThat(UNDECLARED_INITIALISED).isFalse();
	}

	@Test
	void timestampKeepsItsNanoseconds() {
		Timestamp time = Timestamp.from(Instant.parse("2026-01-01T00:00:00.123456789Z"));
		assertThat(this.apps.start(Mirror.class).run(TaskCall.of(Mirror::timestamp, time))).isEqualTo(time);
	}

	@Test
	void subclassThatWouldLoseItsDataIsRefused() {
		App app = this.apps.start(Mirror.class);
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(Mirror::legs, new Dog())))
			.withMessageContaining("is a Dog, but would arrive as a Animal");
		assertThat(app.run(TaskCall.of(Mirror::legs, new Animal() {
		}))).isEqualTo(4);
	}

	@Test
	void resultThatCannotBeStoredFailsWithoutARetry() {
		App app = this.apps.with(Mirror.class).set("chicory.max-payload-size=1KB").start();
		assertThat(app.failureOf(TaskCall.of(Mirror::inflate, 2_000)))
			.hasMessageContaining("its result is larger than");
		assertThat(app.awaitDeadLetters(1).get(0).retries()).isZero();
	}

	@Test
	void inputsAreValidatedAtEnqueueAndAgainBeforeRunning() {
		App app = this.apps.start(Mirror.class);
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(Mirror::inflate, 0)))
			.withMessageContainingAll("Mirror.inflate", "length must be greater than 0");
		assertThat(this.apps.start().failureOf(TaskCall.named("Mirror.inflate", 0)))
			.hasMessageContaining("length must be greater than 0");
	}

	@ParameterizedTest
	@CsvSource({ "none, true, true", "inputs, false, true", "outputs, true, false", "strict, false, false" })
	void validationModeChoosesWhatIsChecked(String mode, boolean badInputPasses, boolean badOutputPasses) {
		App app = this.apps.with(Mirror.class).set("chicory.validation-mode=" + mode).start();
		assertThat(catchThrowable(() -> app.run(TaskCall.of(Mirror::negate, -1))) == null).isEqualTo(badInputPasses);
		assertThat(catchThrowable(() -> app.run(TaskCall.of(Mirror::negate, 1))) == null).isEqualTo(badOutputPasses);
	}

	static class Mirror {

		@ChicoryTask
		Page<Line> page(Page<Line> page) {
			return page;
		}

		@ChicoryTask
		Map<UUID, List<Times>> times(Map<UUID, List<Times>> times) {
			return times;
		}

		@ChicoryTask
		List<Payment> payments(List<Payment> payments) {
			return payments;
		}

		@ChicoryTask
		Timestamp timestamp(Timestamp time) {
			return time;
		}

		@ChicoryTask
		int legs(Animal animal) {
			return animal.legs;
		}

		@ChicoryTask
		Open open(Open value) {
			return value;
		}

		@ChicoryTask
		String inflate(@Positive int length) {
			return "x".repeat(length);
		}

		@ChicoryTask
		@Positive
		int negate(@Positive int number) {
			return -number;
		}

	}

	static class Animal {

		public int legs = 4;

	}

	static class Dog extends Animal {

		public String breed = "collie";

	}

	record Page<T>(List<T> items, List<String> nextCursors) {
	}

	record Line(String itemName, long quantity, BigDecimal price) {
	}

	record Times(Instant instant, ZonedDateTime zoned, OffsetDateTime offset, Duration duration) {
	}

	@JsonTypeInfo(use = Id.SIMPLE_NAME)
	sealed interface Payment {

	}

	record Card(String digits) implements Payment {
	}

	record Transfer(Iban iban) implements Payment {
	}

	record Iban(@JsonValue String value) {
	}

	@JsonTypeInfo(use = Id.CLASS)
	interface Open {

	}

	static class Undeclared {

		static {
			UNDECLARED_INITIALISED.set(true);
		}

	}

}
