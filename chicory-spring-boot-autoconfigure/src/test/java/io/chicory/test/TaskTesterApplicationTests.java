package io.chicory.test;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.time.Clock;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskInterceptor;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.admin.TaskAdmin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

/**
 * Tests {@link TaskTester} in a full Spring Boot application, which has a database, its
 * own clock and a Redis address.
 */
@SpringBootTest(classes = TaskTesterApplicationTests.Application.class,
		webEnvironment = SpringBootTest.WebEnvironment.NONE,
		properties = { "chicory.outbox.enabled=true", "chicory.outbox.initialize-schema=true",
				"chicory.broker.type=redis", "chicory.limits.api.concurrency=1" })
@AutoConfigureTaskTester(start = "2024-01-01T01:00+01:00[Europe/Rome]")
@DirtiesContext
class TaskTesterApplicationTests {

	private static ServerSocketChannel redis;

	@Autowired
	private TaskTester tester;

	@Autowired
	private TaskClient client;

	@Autowired
	private TaskAdmin admin;

	@Autowired
	private RecordingTasks tasks;

	@Autowired
	private JdbcTemplate jdbc;

	@DynamicPropertySource
	static void redis(DynamicPropertyRegistry properties) throws IOException {
		redis = ServerSocketChannel.open().bind(new InetSocketAddress("127.0.0.1", 0));
		redis.configureBlocking(false);
		properties.add("spring.data.redis.url", () -> "redis://127.0.0.1:" + redis.socket().getLocalPort());
	}

	@AfterAll
	static void nobodyConnectedToRedis() throws IOException {
		try (ServerSocketChannel server = redis) {
			assertThat(server.accept()).isNull();
		}
	}

	@BeforeEach
	void clearLog() {
		this.tasks.log().clear();
	}

	@Test
	void everyScheduledTimeOnTheWayFiresInOrder() {
		this.admin.schedules()
			.cron("lunch", "30 12 * * *", ZoneId.of("Europe/Rome"), TaskCall.of(RecordingTasks::note, "lunch"));
		this.tester.advance(Duration.ofHours(36));
		assertThat(this.tasks.log()).containsExactly("welcome PT0S", "nightly PT2H", "lunch PT11H30M", "report PT16H",
				"nightly PT26H", "report PT32H", "lunch PT35H30M");
		assertThatIllegalStateException().isThrownBy(() -> this.admin.schedules().cancel("nightly"))
			.withMessageContaining("declared by a running application");
	}

	@RepeatedTest(2)
	void eachMethodStartsAsStartUpLeftIt() {
		assertThat(this.tester.clock().instant()).isEqualTo(RecordingTasks.START);
		assertThat(this.tester.enqueued()).extracting(EnqueuedTask::arguments).containsExactly(List.of("welcome"));
		assertThat(this.client.handle("chosen", Object.class).state()).isEqualTo(TaskState.UNKNOWN);
		assertThat(this.admin.deadLetters("default", 10)).isEmpty();
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "chosen").withId("chosen"));
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "left over").withDelay(Duration.ofHours(17)));
		this.client.enqueue(TaskCall.of(RecordingTasks::flaky).withRetry(RetryPolicy.defaults().withMaxRetries(0)));
		this.tester.advance(Duration.ofHours(16));
		assertThat(this.tasks.log()).containsExactly("welcome PT0S", "chosen PT0S", "attempt 0 PT0S", "nightly PT2H",
				"report PT16H");
		this.admin.schedules().cancel("report");
		this.admin.schedules().pause("nightly");
		this.admin.pauseQueue("default");
	}

	@Test
	void applicationGetsTheClockInPlaceOfItsOwn(@Autowired Clock clock) {
		Clock tokyo = clock.withZone(ZoneId.of("Asia/Tokyo"));
		this.tester.advance(Duration.ofMinutes(5));
		assertThat(LocalTime.now(clock)).isEqualTo(LocalTime.of(1, 5));
		assertThat(LocalTime.now(tokyo)).isEqualTo(LocalTime.of(9, 5));
	}

	@Test
	void callIsEnqueuedWhenItsTransactionCommits(@Autowired TransactionTemplate transaction) {
		TaskCall<Void> call = TaskCall.of(RecordingTasks::note, "committed");
		transaction.executeWithoutResult((status) -> {
			this.client.enqueue(call);
			status.setRollbackOnly();
		});
		transaction.executeWithoutResult((status) -> {
			this.client.enqueue(call);
			assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> this.tester.assertEnqueued(call))
				.withMessageContaining("only when it commits");
		});
		this.tester.runUntilIdle().assertEnqueued(call);
		assertThat(this.tasks.log()).containsExactly("welcome PT0S", "committed PT0S");
	}

	@Test
	void taskRunsInsideItsInterceptorsAndItsTransaction() {
		this.jdbc.execute("create table entries (retries int)");
		TaskHandle<Void> booking = this.client.enqueue(TaskCall.of(Books::book));
		this.tester.advance(Duration.ofSeconds(1));
		assertThat(booking.state()).isEqualTo(TaskState.SUCCESS);
		assertThat(this.jdbc.queryForList("select retries from entries", Integer.class)).containsExactly(1);
		assertThat(this.tasks.log()).containsExactly("welcome PT0S", "intercepted PT0S", "intercepted PT1S");
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	@Import({ RecordingTasks.class, Books.class })
	static class Application {

		@Bean
		Clock clock() {
			return Clock.systemUTC();
		}

		@Bean
		ApplicationRunner startUpRunner(TaskClient client, TaskSchedules schedules) {
			return (arguments) -> {
				client.enqueue(TaskCall.of(RecordingTasks::note, "welcome"));
				schedules.every("report", Duration.ofHours(16), TaskCall.of(RecordingTasks::note, "report"));
			};
		}

		@Bean
		TaskInterceptor interceptor(RecordingTasks tasks) {
			return (task, invocation) -> {
				if (task.name().equals("book")) {
					tasks.note("intercepted");
				}
				return invocation.proceed();
			};
		}

	}

	static class Books {

		private final RecordingTasks tasks;

		private final JdbcTemplate jdbc;

		Books(RecordingTasks tasks, JdbcTemplate jdbc) {
			this.tasks = tasks;
			this.jdbc = jdbc;
		}

		@ChicoryTask(name = "nightly")
		@Recurring(cron = "0 2 * * *")
		public void nightly() {
			this.tasks.note("nightly");
		}

		@ChicoryTask(name = "book")
		@Transactional
		public void book(TaskContext task) {
			this.jdbc.update("insert into entries values (?)", task.retries());
			if (task.retries() == 0) {
				task.retry();
			}
		}

	}

}
