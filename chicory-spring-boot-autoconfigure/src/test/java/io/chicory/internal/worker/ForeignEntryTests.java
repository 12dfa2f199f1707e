package io.chicory.internal.worker;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks how a worker treats stream entries that other programs, or other versions of the
 * application, have written.
 */
class ForeignEntryTests {

	private final RedisCommands<String, String> redis = TestRedis.shared().commands();

	@AutoClose
	private final Apps apps = new Apps();

	private void add(String message) {
		this.redis.xadd(this.apps.key("stream:default"), "data", message);
	}

	private String resultOf(String id) {
		return await().until(() -> this.redis.get(this.apps.key("result:" + id)), Objects::nonNull);
	}

	@Test
	void oneXaddEnqueuesAndOneGetReadsTheOutcome() {
		add("""
				{"id": "abc", "name": "render", "args": [9007199254740993], "kwargs": {"locale": "en-GB"}, "retries": 0, "eta": null, "priority": 5}""");
		App app = this.apps.start(Invoices.class);
		assertThat(resultOf("abc")).contains("\"task_id\":\"abc\"", "\"state\":\"SUCCESS\"",
				"\"result\":\"9007199254740993 en_GB\"", "\"error\":null");
		assertThat(app.tasks().handle("abc", String.class).get(Duration.ZERO)).isEqualTo("9007199254740993 en_GB");
	}

	@Test
	void wholeMessageInTheDelayedSetRunsWhenDue() {
		this.apps.start(BasicTasks.class);
		this.redis.zadd(this.apps.key("delayed:default"), 1, "{\"id\":\"abc\",\"name\":\"echo\",\"args\":[\"late\"]}");
		assertThat(resultOf("abc")).contains("\"late\"");
	}

	@Test
	void entriesThatNoWorkerHasFetchedAreListedAndPurged() {
		add("{\"id\":\"a\",\"name\":\"echo\"}");
		add("broken");
		this.redis.zadd(this.apps.key("delayed:default"), Double.POSITIVE_INFINITY, "{\"id\":\"b\",\"name\":\"echo\"}");
		TaskAdmin admin = this.apps.start().admin();
		assertThat(admin.tasks(TaskQuery.all().withQueue("default").withName("echo"), null, 9).tasks())
			.extracting(TaskSummary::id)
			.containsExactly("a", "b");
		assertThat(admin.purgeQueue("default")).isEqualTo(3);
	}

	@Test
	void entryWithAnEtaWaitsForIt() {
		App app = this.apps.start(BasicTasks.class);
		add("{\"id\":\"abc\",\"name\":\"echo\",\"args\":[\"x\"],\"eta\":\"2999-01-01T00:00:00\"}");
		await().until(() -> app.tasks().handle("abc", String.class).state() == TaskState.SCHEDULED);
		assertThat(app.bean(BasicTasks.class).done).isEmpty();
	}

	@Test
	void unreadableEntriesAreDeadLetteredIntactAndTheRestRun() {
		List<byte[]> bad = new ArrayList<>(
				List.of(new byte[] { (byte) 0x80, 4, 'p' }, new byte[] { '{', (byte) 0xff }, new byte[0]));
		Stream
			.of("{\"id\":", "[]", "{\"id\":\"no name\"}", "{\"id\":\"args\",\"name\":\"echo\",\"args\":[[1]]}",
					"[".repeat(100_000), "x".repeat(3_000_000))
			.forEach((text) -> bad.add(text.getBytes(StandardCharsets.UTF_8)));
		bad.forEach((data) -> TestRedis.shared().add(this.apps.key("stream:default"), data));
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.worker.concurrency=1", "chicory.worker.use-dead-letter-queue=false")
			.start();
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "good"))).isEqualTo("good");
		List<DeadLetter> deadLetters = app.awaitDeadLetters(bad.size());
		assertThat(deadLetters).extracting(DeadLetter::data).containsExactlyElementsOf(bad);
		assertThat(deadLetters).extracting(DeadLetter::retries).containsOnly(0);
		assertThat(deadLetters.get(0).errorMessage()).contains("pickle");
	}

	@Test
	void unknownTaskWaitsForAWorkerThatKnowsItAtNoCostInRetries() {
		App old = this.apps.start(Invoices.class);
		TaskHandle<Integer> handle = old.enqueue(TaskCall.of(BasicTasks::hold));
		await().until(() -> handle.state() == TaskState.SCHEDULED);
		old.worker().stop();
		this.apps.start(BasicTasks.class).bean(BasicTasks.class).latch.open();
		assertThat(handle.get(TestTimeout.WAIT)).isZero();
	}

	@Test
	void unknownNameOrNewerFormatIsDeadLetteredInTheEnd() {
		App app = this.apps.with(BasicTasks.class).set("chicory.worker.unknown-task-timeout=200ms").start();
		add("{\"id\":\"a\",\"name\":\"nobody.knows\"}");
		add("{\"v\":3,\"id\":\"b\",\"name\":\"echo\",\"args\":{}}");
		assertThat(app.awaitDeadLetters(2)).extracting(DeadLetter::errorMessage)
			.satisfiesExactlyInAnyOrder((error) -> assertThat(error).contains("knows its name"),
					(error) -> assertThat(error).contains("reads format 3"));
	}

	@Test
	void payloadFromAnotherDeployRunsWithFieldsAddedAndRemoved() {
		App app = this.apps.start(Invoices.class);
		add("{\"id\":\"a\",\"name\":\"send\",\"args\":[{\"to\":\"a@example.com\",\"dropped\":true}]}");
		assertThat(resultOf("a")).contains("Letter[to=a@example.com, copies=0] Optional.empty");
		assertThat(app.admin().countDeadLetters("default")).isZero();
	}

	@Test
	void payloadThatOneDeployCannotReadIsKeptAndRunsOnAnother() {
		App old = this.apps.start(Invoices.class);
		add("{\"id\":\"a\",\"name\":\"render\",\"args\":[\"INV-7\",\"en\"]}");
		assertThat(old.awaitDeadLetters(1)).extracting(DeadLetter::retries).containsExactly(0);
		old.close();
		App next = this.apps.start(NextInvoices.class);
		assertThat(next.admin().replayDeadLetters(TaskQuery.all(), true, (count) -> {
		})).isOne();
		assertThat(next.tasks().handle("a", String.class).get(TestTimeout.WAIT)).isEqualTo("INV-7 en");
	}

	static class NextInvoices {

		@ChicoryTask(name = "render")
		String render(String invoiceId, Locale locale) {
			return invoiceId + " " + locale;
		}

	}

	static class Invoices {

		@ChicoryTask(name = "render")
		String render(long invoiceId, Locale locale) {
			return invoiceId + " " + locale;
		}

		@ChicoryTask(name = "send")
		String send(Letter letter, Optional<String> added) {
			return letter + " " + added;
		}

	}

	record Letter(String to, int copies) {
	}

}
