package io.chicory.internal.codec;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskExpiredException;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.DeadLetterGroup;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskPage;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.support.Utf8;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static io.chicory.TaskCall.named;
import static io.chicory.testing.TestTimeout.WAIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the features which look into task data work as they do without encryption.
 */
class EncryptedFeaturesTests {

	private static final Duration HOUR = Duration.ofHours(1);

	@AutoClose
	private final Apps apps = new Apps();

	private final SecretTasks tasks = new SecretTasks();

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void operatorsAndFollowersSeePlainData(String broker) {
		App app = this.tasks
			.app(this.apps, "chicory.broker.type=" + broker, Keys.property(Keys.NEW), "chicory.max-payload-size=1MB")
			.start();
		searchFindsEachMatchOnce(app);
		deadLetterIsShownAndGrouped(app);
		workflowIsShownAndFollowed(app);
		debouncedCallReplacesTheArguments(app);
		callExpiresOrRunsInTime(app);
		// With its envelope, the stored message is larger than a worker accepts.
		String largest = "x".repeat((1 << 20) - 2);
		assertThat(app.run(named("echo", largest))).isEqualTo(largest);
	}

	private static void searchFindsEachMatchOnce(App app) {
		List<TaskHandle<Object>> waiting = app.tasks()
			.enqueueAll(IntStream.range(0, 600)
				.mapToObj((i) -> named("echo", (i % 100 == 7) ? "wanted" : "other").withQueue("idle"))
				.toList());
		List<String> found = new ArrayList<>();
		String cursor = null;
		do {
			TaskPage page = app.admin().tasks(TaskQuery.all().withArgument("wanted"), cursor, 2);
			assertThat(page.tasks()).hasSizeLessThanOrEqualTo(2)
				.allMatch((task) -> task.arguments().equals("[\"wanted\"]"))
				.allMatch((task) -> found.add(task.id()));
			cursor = page.next();
		}
		while (cursor != null);
		assertThat(found).isEqualTo(IntStream.range(0, 6).mapToObj((i) -> waiting.get(100 * i + 7).id()).toList());
	}

	private static void deadLetterIsShownAndGrouped(App app) {
		TaskFailedException failure = app.failureOf(named("flaky", "abc").withHeader("user", "ann"));
		assertThat(failure.getRemoteMessage()).isEqualTo("failed abc");
		assertThat(failure.getRemoteTrace()).contains("SecretTasks.flaky");
		TaskDetails details = app.admin().task(failure.getTaskId()).orElseThrow();
		assertThat(details.headers()).containsEntry("user", "ann");
		assertThat(details.summary().errorMessage()).isEqualTo("failed abc");
		assertThat(app.admin().tasks(TaskQuery.all().withArgument("abc"), null, 10).tasks()).hasSize(1);
		assertThat(app.admin().deadLetterGroups("default")).extracting(DeadLetterGroup::errorType)
			.containsExactly(IllegalStateException.class.getName());
	}

	private static void workflowIsShownAndFollowed(App app) {
		// The store cuts a plain value of this size for display.
		String text = "~é".repeat(10_000);
		TaskHandle<Object> workflow = app.enqueue(named("signalled", text));
		List<Object> output = new CopyOnWriteArrayList<>();
		CompletableFuture<Void> followed = workflow.subscribe((update) -> {
			if (update instanceof TaskUpdate.Output item) {
				output.add(item.value());
			}
		});
		SecretTasks.awaitState(workflow, TaskState.WAITING);
		assertThat(workflow.progress().orElseThrow().message()).startsWith("progress ~é");
		workflow.signal("go", text);
		assertThat(workflow.toFuture()).succeedsWithin(WAIT).isEqualTo(text + "|" + text);
		assertThat(followed).succeedsWithin(WAIT);
		assertThat(output).containsOnly(text);
		TaskDetails details = app.admin().task(workflow.id()).orElseThrow();
		assertThat(details.result()).startsWith("\"~é");
		assertThat(details.steps()).hasSize(2).allMatch((step) -> step.value().startsWith("\"~é"));
	}

	private static void debouncedCallReplacesTheArguments(App app) {
		TaskHandle<Object> first = app.enqueue(named("echo", "first").debounce("key", HOUR));
		assertThat(app.enqueue(named("echo", "second").debounce("key", HOUR)).id()).isEqualTo(first.id());
		first.runNow();
		assertThat(first.get(WAIT)).isEqualTo("second");
	}

	private static void callExpiresOrRunsInTime(App app) {
		assertThat(app.run(named("echo", "in time").withExpiry(HOUR))).isEqualTo("in time");
		app.admin().pauseQueue("default");
		TaskHandle<Object> late = app.enqueue(named("echo", "late").withExpiry(Duration.ofMillis(1)));
		Instant expired = Instant.now().plusMillis(5);
		await().until(() -> Instant.now().isAfter(expired));
		app.admin().resumeQueue("default");
		assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> late.get(WAIT));
	}

	@Test
	void runNowRemovesTheEtaFromAnEncryptedMessage() {
		App app = this.tasks.app(this.apps, Keys.property(Keys.NEW)).start();
		byte[] message = Utf8
			.bytes("{\"id\":\"a\",\"name\":\"echo\",\"args\":[\"abc\"],\"eta\":\"2999-01-01T00:00:00Z\"}");
		app.bean(Broker.class)
			.enqueue("default",
					List.of(new NewTask("a", false, Priority.NORMAL, Duration.ZERO, null, message, null, null)))
			.join();
		TaskHandle<Object> handle = app.admin().handle("a");
		SecretTasks.awaitState(handle, TaskState.SCHEDULED);
		assertThat(TestRedis.shared().commands().hget(this.apps.key("held:default"), "a")).doesNotContain("\"abc\"");
		assertThat(handle.runNow()).isTrue();
		assertThat(handle.get(WAIT)).isEqualTo("abc");
	}

	@Test
	void plainDataIsStillReadAndUniqueKeysAndSchedulesOutliveEachChangeOfKeys() {
		String lookalike = "~aes1{\"v\":2,\"encoded\":\"aes1\"}";
		TaskCall<Object> unique = named("echo", "unique").unique().withDelay(HOUR);
		App plain = this.tasks.app(this.apps).start();
		String owner = plain.enqueue(unique).id();
		plain.run(named("echo", lookalike).withId("ended"));
		plain.failureOf(named("flaky", lookalike).withId("dead"));
		SecretTasks.awaitState(plain.enqueue(named("signalled", lookalike).withId("workflow")), TaskState.WAITING);
		plain.close();
		TestRedis.shared()
			.add(this.apps.key("stream:default"),
					Utf8.bytes("{\"encoded\":\"aes1\",\"id\":\"foreign\",\"name\":\"echo\",\"args\":[\"x\"]}"));

		App first = this.tasks.app(this.apps, Keys.property(Keys.OLD)).start();
		assertThat(first.admin().handle("ended").get(WAIT)).isEqualTo(lookalike);
		assertThat(first.admin().deadLetters("default", 1).get(0).errorMessage()).isEqualTo("failed " + lookalike);
		first.admin().handle("workflow").signal("go", lookalike);
		assertThat(first.admin().handle("workflow").get(WAIT)).isEqualTo(lookalike + "|" + lookalike);
		assertThat(first.admin().handle("foreign").get(WAIT)).isEqualTo("x");
		assertThat(first.enqueue(unique).id()).isEqualTo(owner);
		first.admin().schedules().every("daily", HOUR, named("echo", "scheduled"));
		Map<String, String> stored = TestRedis.shared().commands().hgetall(this.apps.key("schedules:default"));

		App second = this.tasks.app(this.apps, Keys.property(Keys.NEW, Keys.OLD)).producerOnly().start();
		assertThat(second.enqueue(unique).id()).isEqualTo(owner);
		second.admin().schedules().every("daily", HOUR, named("echo", "scheduled"));
		assertThat(TestRedis.shared().commands().hgetall(this.apps.key("schedules:default"))).isEqualTo(stored);
	}

	@Test
	void plainWorkflowIsStoredInTheNewFormatOnceItsJournalIsEncrypted() {
		TaskHandle<Object> workflow = this.apps.start().enqueue(named("signalled", "abc"));
		this.tasks.app(this.apps, Keys.property(Keys.NEW)).start();
		SecretTasks.awaitState(workflow, TaskState.WAITING);
		assertThat(TestRedis.shared().commands().hget(this.apps.key("held:default"), workflow.id())).contains("\"v\":2")
			.doesNotContain("\"abc\"");
		assertThat(this.tasks.runs).containsExactly("step abc");
	}

	@Test
	void waitWithAnEncryptedInputHasTheMarkThatStopsAWorkerOfFormat1() {
		App app = this.tasks.app(this.apps, Keys.property(Keys.NEW)).start();
		app.enqueue(named("parent", "abc").withId("a")).signal("early", "abc");
		await().until(() -> app.admin().approvals(null, 10).size() == 1);
		assertThat(TestRedis.shared().commands().hkeys(this.apps.key("journal:default:a")))
			.filteredOn((field) -> field.endsWith("\na~"))
			.containsExactlyInAnyOrder("signal early\na~", "call good\na~", "call bad\na~");
	}

	@Test
	void processThatOnlyDecryptsReadsEncryptedDataAndWritesPlainData() {
		App producer = this.apps.with().set(Keys.property(Keys.NEW)).start();
		this.tasks.app(this.apps, Keys.property(Keys.NEW), "chicory.encryption.decrypt-only=true").start();
		assertThat(producer.run(named("echo", "abc").withId("a"))).isEqualTo("abc");
		assertThat(TestRedis.shared().commands().get(this.apps.key("result:a"))).contains("\"result\":\"abc\"");
	}

}
