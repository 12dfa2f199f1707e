package io.chicory.internal.cli;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.CommandLineRunner;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.Environment;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests how a command takes over the application's start: help, usage errors, which beans
 * start, and the worker's options.
 */
class CommandLauncherTests {

	private final Apps apps = new Apps();

	private final TestShell shell = new TestShell(this.apps, CommandTestTasks.class);

	@AfterEach
	void close() {
		this.apps.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "", " worker", " workers", " cleanup", " queues", " enqueue", " status", " dlq",
			" dlq list", " dlq replay", " dlq delete", " dlq purge" })
	void helpNeedsNoContext(String command) {
		TestShell.CommandResult run = new TestShell(this.apps, EagerFailingBean.class)
			.run("chicory" + command + " --help")
			.assertExitCode(0);
		assertThat(run.out()).startsWith("Usage: chicory" + command + " ");
		assertThat(run.err()).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			chicory                                 | Give a command: worker, workers
			chicory dlq                             | Give a command: list, replay
			chicory queus                           | Did you mean
			chicory status                          | Missing required parameter
			chicory worker --workers 0              | --workers must be from 1
			chicory worker -c 0                     | --concurrency must be at least 1
			chicory worker -q a/b                   | The queue 'a/b' must be
			chicory worker --log-level loud         | is not one of
			chicory cleanup --stale-seconds soon    | is not a duration
			chicory enqueue echo --delay=-1         | is not between 0
			chicory enqueue echo 1 word             | Argument 2 is not one JSON value
			chicory enqueue echo 1,2                | Argument 1 is not one JSON value
			chicory enqueue echo "\uFFFD"           | this locale cannot read
			chicory dlq replay                      | Say which dead letters
			chicory dlq replay id --task fail       | only one of these
			chicory dlq delete --all --queu=mail -y | Unknown option
			chicory dlq delete --all                | Add --yes
			chicory dlq purge --all                 | Add --yes
			chicory dlq purge --yes                 | give --queue or --all
			""")
	void usageErrorNeedsNoContext(String line, String message) {
		TestShell.CommandResult run = new TestShell(this.apps, EagerFailingBean.class).run(line).assertExitCode(2);
		assertThat(run.err()).contains(message, "--help");
		assertThat(run.out()).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "import chicory", "--plant chicory", "--plant=chicory" })
	void otherArgumentsLeaveTheApplicationAlone(String line) {
		TestShell.CommandResult run = new TestShell(this.apps, CommandTestTasks.class, ActivityRecorder.class)
			.run(line + " --spring.main.web-application-type=none");
		try (App app = new App(run.context())) {
			assertThat(app.worker().isRunning()).isTrue();
			await().untilAsserted(() -> assertThat(app.bean(ActivityRecorder.class).activities).containsOnly("runner",
					"lifecycle", "scheduled"));
		}
	}

	@Test
	void administrativeCommandSetsNothingOfTheApplicationGoing() {
		ActivityRecorder.last = null;
		TaskHandle<Object> waiting = this.apps.with(CommandTestTasks.class)
			.producerOnly()
			.start()
			.enqueue(TaskCall.named("nothing"));
		// The wait gives a wrongly started worker or timer time to run.
		new TestShell(this.apps, CommandTestTasks.class, ActivityRecorder.class).run(
				"chicory enqueue nothing --wait 300ms --chicory.worker.enabled=true --spring.main.lazy-initialization=false")
			.assertExitCode(4);
		assertThat(ActivityRecorder.last.activities).isEmpty();
		assertThat(waiting.state()).isEqualTo(TaskState.PENDING);
	}

	@Test
	void administrativeCommandMakesOnlyTheBeansThatItNeeds() {
		assertThat(new TestShell(this.apps, CommandTestTasks.class, FailingBean.class).run("chicory queues")
			.assertExitCode(0)
			.out()).contains("mail");
	}

	@Test
	void workerOptionsOverridePropertiesAndSetNoOthers() {
		TestShell.CommandResult run = this.shell
			.run("--colour=red chicory worker --workers 3 -c 2 --queue=mail -q a,b --no-dlq --heartbeat-interval 0.5 --heartbeat-ttl 2m"
					+ " --log-level WARNING --shutdown-timeout 7 --chicory.worker.concurrency=9 --chicory.worker.enabled=false --shop.name=x");
		try (App app = new App(run.context())) {
			Environment environment = run.context().getEnvironment();
			assertThat(Stream
				.of("use-dead-letter-queue", "heartbeat-interval", "heartbeat-ttl", "log-level", "shutdown-timeout")
				.map((name) -> environment.getProperty("chicory.worker." + name)))
				.containsExactly("false", "PT0.5S", "PT2M", "WARN", "PT7S");
			assertThat(Stream.of("colour", "shop.name", "queue").map(environment::getProperty)).containsExactly("red",
					"x", null);
			assertThat(app.worker().isRunning()).isTrue();
			await().untilAsserted(() -> assertThat(app.admin().workers()).hasSize(3).allSatisfy((worker) -> {
				assertThat(worker.concurrency()).isEqualTo(2);
				assertThat(worker.queues()).containsExactly("mail", "a", "b");
			}));
		}
	}

	@ParameterizedTest
	@CsvSource({ "--dlq, false, DEAD_LETTERED", "--no-dlq, true, FAILURE", "-c1, false, FAILURE" })
	void dlqFlagDecidesWhetherFailuresAreKept(String flag, boolean property, TaskState expected) {
		try (App app = new App(
				this.shell.run("chicory worker " + flag + " --chicory.worker.use-dead-letter-queue=" + property)
					.context())) {
			String id = app.failureOf(TaskCall.named("fail", "no")).getTaskId();
			assertThat(app.admin().handle(id).state()).isEqualTo(expected);
		}
	}

	@Test
	void commandThatHasNothingToWorkWithSaysSo() {
		assertThat(new TestShell(this.apps).run("chicory worker").assertExitCode(1).err())
			.contains("no @ChicoryTask method");
		assertThat(this.shell.run("chicory queues --chicory.enabled=false").assertExitCode(1).err())
			.contains("chicory.enabled");
	}

	static class FailingBean {

		FailingBean() {
			throw new IllegalStateException("The database is down");
		}

	}

	@Lazy(false)
	static class EagerFailingBean extends FailingBean {

	}

	@EnableScheduling
	static class ActivityRecorder implements CommandLineRunner, SmartLifecycle {

		static volatile ActivityRecorder last;

		final Set<String> activities = ConcurrentHashMap.newKeySet();

		ActivityRecorder() {
			last = this;
		}

		@Scheduled(fixedDelay = 60_000)
		void tick() {
			this.activities.add("scheduled");
		}

		@Override
		public void run(String... args) {
			this.activities.add("runner");
		}

		@Override
		public void start() {
			this.activities.add("lifecycle");
		}

		@Override
		public void stop() {
		}

		@Override
		public boolean isRunning() {
			return false;
		}

	}

}
