package io.chicory.internal.worker.control;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.TaskCall;
import io.chicory.TaskExpiredException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskStoreException;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.support.Utf8;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestDatabases;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests expiry and the moving of tasks where Redis is full or away, and where other
 * programs and releases have written to it. Chicory has only the rights of the documented
 * ACL.
 */
class RedisControlTests {

	private static final Duration HOUR = Duration.ofHours(1);

	private static final Apps apps = new Apps();

	private static TestRedis redis;

	private static FaultyProxy proxy;

	private static App app;

	@BeforeAll
	static void start() {
		redis = TestRedis.start();
		DocumentedAcl.grant(redis);
		proxy = new FaultyProxy(redis);
		app = apps.with(ControlledTasks.class, TestDatabases.Jdbc.class)
			.set(DocumentedAcl.properties())
			.set("chicory.broker.redis.url=" + proxy.url().replace("//", "//chicory:password@"),
					"chicory.outbox.enabled=true", "chicory.outbox.initialize-schema=true",
					"chicory.outbox.poll-interval=100ms", "chicory.worker.queue=default,side",
					"chicory.limits.serial.concurrency=1", "chicory.limits.hourly.rate=1",
					"chicory.limits.hourly.per=1h")
			.lease(Duration.ofSeconds(3))
			.start();
	}

	@AfterAll
	static void stop() throws IOException {
		apps.close();
		proxy.close();
		redis.close();
	}

	private static TaskCall<String> plain(String label) {
		return TaskCall.of(ControlledTasks::plain, label);
	}

	private static <T> T inTransaction(Supplier<T> work) {
		return new TransactionTemplate(app.bean(PlatformTransactionManager.class)).execute((status) -> work.get());
	}

	@Test
	void tasksAreMovedStartedAndExpiredOnAFullRedis() {
		TaskHandle<String> moved = app.enqueue(plain("full").withDelay(HOUR).withExpiry(HOUR));
		TaskHandle<?> sleeping = app.enqueue(TaskCall.of(ControlledTasks::sleeping, "full"));
		app.admin().pauseQueue("side");
		TaskHandle<String> late = app.enqueue(plain("late").withQueue("side")
			.withFairnessKey("key")
			.withDelay(HOUR)
			.withExpiry(Duration.ofMillis(1)));
		redis.commands().configSet("maxmemory", "1");
		try {
			assertThat(List.of(moved.runNow(), late.runNow())).containsOnly(true);
			await().until(sleeping::runNow);

			assertThat(moved.get(TestTimeout.WAIT)).isEqualTo("full");
			assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> late.get(TestTimeout.WAIT));
		}
		finally {
			redis.commands().configSet("maxmemory", "0");
		}
	}

	@Test
	void lostRepliesToAMoveAndToAStartLeaveATaskThatRunsOnce() {
		TaskHandle<String> task = app.enqueue(plain("lost").withDelay(HOUR).withExpiry(HOUR));
		Instant later = Instant.now().plus(Duration.ofDays(1));
		int dropped = proxy.droppedReplies();
		task.reschedule(later.minus(HOUR));

		proxy.dropReplyTo("journal:default:" + task.id());
		assertThatExceptionOfType(TaskStoreException.class).isThrownBy(() -> task.reschedule(later))
			.matches(TaskStoreException::isOutcomeUnknown);
		await().ignoreException(TaskStoreException.class).until(() -> task.reschedule(later));
		proxy.dropReplyWith("ALLOWED");
		task.runNow();

		assertThat(task.get(TestTimeout.WAIT)).isEqualTo("lost");
		assertThat(proxy.droppedReplies()).isEqualTo(dropped + 2);
		assertThat(app.bean(ControlledTasks.class).starts("lost")).hasSize(1);
	}

	@Test
	void runNowOverridesTheEtaInAnotherProgramsMessage() {
		redis.add("chicory:stream:default", Utf8
			.bytes("{\"id\":\"foreign\",\"name\":\"plain\",\"args\":[\"eta\"],\"eta\":\"2999-01-01T00:00:00Z\"}"));
		TaskHandle<String> task = app.tasks().handle("foreign", String.class);
		await().until(() -> task.state() == TaskState.SCHEDULED);

		assertThat(task.runNow()).isTrue();

		assertThat(task.get(TestTimeout.WAIT)).isEqualTo("eta");
	}

	@Test
	void deadlineThatAnOlderReleaseHasLeftExpiresNoLaterTaskWithItsId() {
		TaskHandle<String> task = app.enqueue(plain("reused").withDelay(HOUR));
		String deadlines = "chicory:expiring:default";

		redis.commands().zadd(deadlines, 1, task.id());
		redis.commands().zadd(deadlines, 1, "gone");

		await().until(() -> redis.commands().exists(deadlines) == 0);
		assertThat(task.state()).isEqualTo(TaskState.SCHEDULED);
	}

	@Test
	void replayRemovesADeadlineThatAnOlderWorkerHasLeft() {
		TaskHandle<?> task = app.enqueue(TaskCall.of(ControlledTasks::failingOnce, "replayed").withExpiry(HOUR));
		DeadLetter deadLetter = app.awaitDeadLetters(1).get(0);
		String deadlines = "chicory:expiring:default";
		redis.commands().zadd(deadlines, 1e11, task.id());
		app.admin().pauseQueue("default");
		try {
			app.admin().replayDeadLetter("default", deadLetter.id(), true);

			assertThat(redis.commands().zscore(deadlines, task.id())).isNull();
		}
		finally {
			app.admin().resumeQueue("default");
		}
	}

	@Test
	void callOfAnOpenTransactionIsNotMovedAndNeitherIsTheTaskThatHasItsId() {
		TaskHandle<String> earlier = app.enqueue(plain("earlier").withDelay(HOUR));

		TaskHandle<String> duplicate = inTransaction(() -> {
			TaskHandle<String> held = app.enqueue(plain("held").withId(earlier.id()).withDelay(HOUR));
			assertThat(held.runNow()).isFalse();
			return held;
		});

		assertThat(duplicate.runNow()).isTrue();
		assertThat(earlier.get(TestTimeout.WAIT)).isEqualTo("earlier");
	}

	@Test
	void callExpiresWhileAnOutageKeepsItInTheOutbox() {
		Duration expiry = Duration.ofMillis(300);
		proxy.goDown();
		List<TaskHandle<String>> tasks;
		try {
			tasks = inTransaction(() -> app.tasks()
				.enqueueAll(
						List.of(plain("outbox late").withExpiry(expiry), plain("outbox in time").withExpiry(HOUR))));
			Instant deadline = Instant.now().plus(expiry);
			await().until(() -> Instant.now().isAfter(deadline));
		}
		finally {
			proxy.comeUp();
		}

		assertThat(tasks.get(1).get(TestTimeout.WAIT)).isEqualTo("outbox in time");
		assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> tasks.get(0).get(TestTimeout.WAIT));
	}

}
