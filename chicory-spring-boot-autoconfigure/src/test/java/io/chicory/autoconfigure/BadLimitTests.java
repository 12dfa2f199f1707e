package io.chicory.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.TaskCall;
import io.chicory.TaskValidationException;
import io.chicory.admin.DeadLetter;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

/**
 * Tests that an invalid rate or concurrency limit stops start-up, and that a call that
 * its limit could never admit is rejected with the cause.
 */
@ExtendWith(OutputCaptureExtension.class)
class BadLimitTests {

	private static final String[] LIMITED = { "chicory.limits.llm.cost=100", "chicory.limits.llm.per=60.0",
			"chicory.tasks[echo].limit=llm" };

	private static final TaskCall<String> ECHO = TaskCall.of(BasicTasks::echo, "x");

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					limits.a.rate=0 limits.a.per=1s | chicory.limits[a].rate
					limits.a.rate=5/s | chicory.limits.a.rate
					limits.a.rate=5 | a rate or a cost, but no period
					limits.a.per=1s limits.a.concurrency=1 | a period, but no rate or cost
					limits.a.rate=5 limits.a.per=0 | chicory.limits[a].per
					limits.a.rate=5 limits.a.per=400d | chicory.limits[a].per
					limits.a.cost=0 limits.a.per=1s | chicory.limits[a].cost
					limits.a.concurrency=0 | chicory.limits[a].concurrency
					limits.a.concurrency=1 limits.a.rat=5 | chicory.limits.a.rat is not a setting of a limit
					limits.a.total.rate=5 | chicory.limits[a].total has a rate or a cost, but no period
					limits.a.per=1s limits.a.total.concurrency=1 | chicory.limits[a] has a period, but no rate or cost
					limits.a.per=1s limits.a.total.rate=0 | chicory.limits[a].total.rate
					limits.a.concurrency=1 limits.a.total.concurrenc=5 | chicory.limits.a.total.concurrenc is not a setting
					limits.a.concurrency=1 limits.a.total=5 | chicory.limits.a.total takes settings, and not a value
					worker.queue.pdf.concurrency=2 | chicory.worker.queue.pdf.concurrency caps nothing
					limits.a=5 | chicory.limits.a
					limits.open.ai.concurrency=1 | square brackets
					limits[a/b].concurrency=1 | a/b
					tasks[echo].limit=b limits.a.concurrency=1 | Task 'echo' has the limit 'b', but chicory.limits has only [a]
					tasks[echo].limit=a tasks[hold].limit=a tasks[hold].queue=other limits.a.concurrency=1 | Limit 'a' is on two queues
					""")
	void badLimitStopsStartUpWithTheCause(String settings, String cause, CapturedOutput output) {
		assertThatException().isThrownBy(() -> this.apps.with(BasicTasks.class)
			.set(Stream.of(settings.split(" ")).map("chicory."::concat).toArray(String[]::new))
			.start());
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", cause);
	}

	@Test
	void costAboveTheTotalsIsRefused() {
		App app = this.apps.with(BasicTasks.class).set(LIMITED).set("chicory.limits.llm.total.cost=50").start();
		assertThatExceptionOfType(TaskValidationException.class).isThrownBy(() -> app.enqueue(ECHO.withCost(51)))
			.withMessageContaining("its cost of 51 is above the 50");
	}

	@Test
	void callThatItsLimitCouldNeverAdmitIsRefusedWithTheCause() {
		App app = this.apps.with(BasicTasks.class).set(LIMITED).start();
		Map.of(ECHO.withCost(101), "its cost of 101 is above the 100 that limit 'llm' allows", ECHO.withQueue("other"),
				"its limit 'llm' belongs to queue 'default'", ECHO.withLimitKey(""), "its limit key must be",
				ECHO.withLimitKey("a\nb"), "its limit key must be", ECHO.withLimitKey("k".repeat(201)),
				"its limit key must be", ECHO.withFairnessKey("a\tb"), "its fairness key must be",
				ECHO.debounce("k", Duration.ZERO).withId("id"), "a debounced call cannot have an id",
				TaskCall.of(BasicTasks::hold).withCost(1), "it has no limit",
				TaskCall.of(BasicTasks::hold).withLimitKey("a"), "it has no limit")
			.forEach((call, cause) -> assertThatExceptionOfType(TaskValidationException.class)
				.isThrownBy(() -> app.tasks().enqueueAll(List.of(ECHO, call)))
				.withMessageContaining(cause));
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "whole").withCost(100))).isEqualTo("whole");
		assertThat(app.bean(BasicTasks.class).done).containsExactly("whole");
	}

	@Test
	void badOptionIsRefusedWhereItIsSet() {
		assertThatIllegalArgumentException().isThrownBy(() -> ECHO.withCost(-1)).withMessageContaining("0 or more");
		assertThatIllegalArgumentException().isThrownBy(() -> ECHO.unique("")).withMessageContaining("empty");
		assertThatIllegalArgumentException().isThrownBy(() -> ECHO.debounce("", Duration.ZERO))
			.withMessageContaining("empty");
		assertThatIllegalArgumentException().isThrownBy(() -> ECHO.debounce("k", Duration.ofSeconds(-1)))
			.withMessageContaining("between 0 and 100 years");
	}

	@Test
	void unknownLimitOfAnotherApplicationsTaskFailsTheEnqueue() {
		App producer = this.apps.with().set("chicory.tasks[remote].limit=llm").start();
		assertThat(producer.tasks().enqueueAsync(TaskCall.named("remote"))).failsWithin(TestTimeout.WAIT)
			.withThrowableThat()
			.withMessageContaining("has the limit 'llm', but chicory.limits has none");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			default | "cost": 101 | its cost of 101 is above the 100
			default | "cost": 1e30 | is above the 100
			default | "cost": -1 | its 'cost' is not a whole number
			default | "cost": 1.5 | its 'cost' is not a whole number
			default | "limit_key": "" | its 'limit_key' is not
			default | "limit_key": 7 | its 'limit_key'
			other | "cost": 1 | its limit 'llm' belongs to queue 'default'
			""")
	void entryThatItsLimitCouldNeverAdmitIsDeadLettered(String queue, String field, String cause) {
		App app = this.apps.with(BasicTasks.class).set(LIMITED).set("chicory.worker.queue=" + queue).start();
		TestRedis.shared()
			.commands()
			.xadd(this.apps.key("stream:" + queue), "data",
					"{\"id\": \"a\", \"name\": \"echo\", \"args\": [\"x\"], " + field + "}");
		await().untilAsserted(() -> assertThat(app.admin().deadLetters(queue, 9)).singleElement()
			.extracting(DeadLetter::errorMessage)
			.asString()
			.contains(cause));
		assertThat(app.bean(BasicTasks.class).done).isEmpty();
	}

}
