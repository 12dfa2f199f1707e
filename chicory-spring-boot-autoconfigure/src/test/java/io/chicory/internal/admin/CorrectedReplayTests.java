package io.chicory.internal.admin;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import jakarta.validation.constraints.Max;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.util.Assert;

import io.chicory.ChicoryTask;
import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskValidationException;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskSummary;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests the replay of a dead letter with corrected arguments.
 */
class CorrectedReplayTests {

	private static final TaskCall<String> BAD = TaskCall.of(Orders::ship, -1, "tea").withId("order");

	@AutoClose
	private final Apps apps = new Apps();

	private App start(String... properties) {
		return this.apps.with(Orders.class)
			.set("chicory.retry.max-retries=0", "chicory.limits.serial.concurrency=1", "chicory.max-payload-size=2KB")
			.set(properties)
			.start();
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void taskKeepsEverythingButItsArguments(String broker) {
		App app = start("chicory.broker.type=" + broker);
		TaskAdmin admin = app.admin();
		app.failureOf(BAD.withHeader("tenant", "acme")
			.withLimitKey("crm")
			.withFairnessKey("acme")
			.withPriority(Priority.HIGH)
			.unique());
		admin.pauseKey("serial", "crm");
		assertThat(admin.replayDeadLetter("default", "order", true, List.of(2, "coffee"))).isTrue();
		assertThat(admin.replayDeadLetter("default", "order", true, List.of(3, "milk"))).isFalse();
		TaskDetails task = await().until(() -> admin.task("order").orElseThrow(),
				(details) -> details.summary().throttled());
		assertThat(task.summary())
			.extracting(TaskSummary::arguments, TaskSummary::limitKey, TaskSummary::fairnessKey, TaskSummary::priority)
			.containsExactly("[2,\"coffee\"]", "crm", "acme", Priority.HIGH);
		assertThat(task.headers()).isEqualTo(Map.of("tenant", "acme"));
		assertThat(task.attempts()).extracting(TaskDetails.Attempt::errorMessage).containsExactly("Too few");
		admin.resumeKey("serial", "crm");
		assertThat(result(app)).isEqualTo("2 coffee, reserved as tea");
		assertThat(app.bean(Orders.class).reservations).hasValue(1);
	}

	private static Object result(App app) {
		return app.admin().handle("order").get(TestTimeout.WAIT);
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void replayRunsThoughTheExpiryHasPassed(String broker) {
		App app = start("chicory.broker.type=" + broker);
		Duration expiry = Duration.ofSeconds(1);
		// A task that waits too long on a slow machine expires, and is enqueued again.
		await().until(() -> app.enqueue(BAD.withExpiry(expiry)),
				(task) -> app.admin().countDeadLetters("default") == 1);
		TaskHandle<String> later = app.enqueue(TaskCall.of(Orders::ship, 1, "x").withDelay(expiry));
		later.get(TestTimeout.WAIT);
		assertThat(app.admin().replayDeadLetter("default", "order", true, List.of(2, "tea"))).isTrue();
		assertThat(result(app)).isEqualTo("2 tea, reserved as tea");
	}

	@Test
	void refusedArgumentsLeaveTheDeadLetterAsItWas() {
		App app = start("chicory.broker.type=memory");
		app.failureOf(BAD);
		DeadLetter before = app.awaitDeadLetters(1).get(0);
		assertRefused(app, "argument 2 (item) is missing", 1);
		assertRefused(app, "takes 2 argument(s)", 1, "tea", 3);
		assertRefused(app, "argument 1 (count)", "many", "tea");
		assertRefused(app, "argument 1 (count)", null, "tea");
		assertRefused(app, "100", 101, "tea");
		assertRefused(app, "max-payload-size", 1, "x".repeat(3_000));
		assertThat(app.awaitDeadLetters(1).get(0)).usingRecursiveComparison().isEqualTo(before);
	}

	private static void assertRefused(App app, String cause, Object... arguments) {
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> app.admin().replayDeadLetter("default", "order", true, Arrays.asList(arguments)))
			.withMessageContaining(cause);
	}

	@Test
	void applicationWithoutTheTaskReplacesNamedArgumentsAndChecksOnlyTheSize() {
		App worker = start();
		App console = this.apps.with().producerOnly().set("chicory.max-payload-size=2KB").start();
		addEntry("{\"id\":\"order\",\"name\":\"Orders.ship\",\"args\":[-1],\"kwargs\":{\"item\":\"tea\"}}");
		worker.awaitDeadLetters(1);
		assertRefused(console, "max-payload-size", "x".repeat(1_500), "x".repeat(1_500));
		List<CompletableFuture<Boolean>> replays = IntStream.range(0, 4)
			.mapToObj((i) -> CompletableFuture.supplyAsync(
					() -> console.admin().replayDeadLetter("default", "order", true, List.of(2, "coffee")),
					(run) -> new Thread(run).start()))
			.toList();
		assertThat(replays).map(CompletableFuture::join).containsOnlyOnce(true);
		assertThat(result(worker)).isEqualTo("2 coffee, reserved as tea");
	}

	@ParameterizedTest
	@ValueSource(strings = { "\"v\":99", "\"headers\":7" })
	void messageThatCannotBeReadInFullIsNotRewritten(String field) {
		App app = start("chicory.worker.unknown-task-timeout=1ms");
		addEntry("{\"id\":\"order\",\"name\":\"Orders.ship\"," + field + "}");
		app.awaitDeadLetters(1);
		assertRefused(app, "dead letter 'order' cannot be replaced", 1, "tea");
		assertThat(app.admin().countDeadLetters("default")).isOne();
	}

	private void addEntry(String message) {
		TestRedis.shared().add(this.apps.key("stream:default"), message.getBytes(StandardCharsets.UTF_8));
	}

	static class Orders {

		final AtomicInteger reservations = new AtomicInteger();

		@ChicoryTask(limit = "serial")
		String ship(TaskContext task, @Max(100) int count, String item) {
			String reserved = task.step("reserve", String.class, () -> {
				this.reservations.incrementAndGet();
				return item;
			});
			Assert.isTrue(count > 0, "Too few");
			return count + " " + item + ", reserved as " + reserved;
		}

	}

}
