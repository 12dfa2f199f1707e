package io.chicory.internal.codec;

import java.time.Duration;
import java.util.List;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.ChicoryException;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.TaskValidationException;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskQuery;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static io.chicory.TaskCall.named;
import static io.chicory.testing.TestTimeout.WAIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/** Tests that data which a process cannot decrypt is kept, and breaks nothing else. */
@ExtendWith(OutputCaptureExtension.class)
class UndecodableDataTests {

	private static final String NEEDS_KEY = "it needs the encryption key with the id " + Keys.id(Keys.OLD);

	@AutoClose
	private final Apps apps = new Apps();

	private final SecretTasks tasks = new SecretTasks();

	private final RedisCommands<String, String> redis = TestRedis.shared().commands();

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void everythingIsListedAndKeptWithoutTheKeyAndWorksOnceTheKeyIsBack(boolean otherKey, CapturedOutput log) {
		try (App app = this.tasks.app(this.apps, Keys.property(Keys.OLD)).start()) {
			app.run(named("echo", "abc").withId("ended"));
			app.failureOf(named("flaky", "abc").withId("dead"));
			SecretTasks.awaitState(app.enqueue(named("signalled", "abc").withId("workflow")), TaskState.WAITING);
			app.enqueue(named("parent", "abc").withId("parent"));
			await().until(() -> app.admin().approvals(null, 10).size() == 1);
			app.admin().schedules().every("daily", Duration.ofDays(1), named("echo", "abc").withHeader("suffix", "!"));
		}
		String run;
		try (App app = (otherKey ? this.tasks.app(this.apps, Keys.property(Keys.NEW)) : this.tasks.app(this.apps))
			.start()) {
			assertCallersGetTheCause(app.admin());
			assertOperatorsSeePlaceholders(app.admin());
			app.admin().schedules().pause("daily");
			run = app.admin().schedules().trigger("daily").id();
			assertThatExceptionOfType(TaskValidationException.class)
				.isThrownBy(() -> app.admin().replayDeadLetter("default", "dead", true, List.of("corrected")))
				.withMessageContaining("could not decode it");
			app.admin().replayDeadLetter("default", "dead", true);
			app.admin().handle("workflow").signal("go", "now");
			await().until(() -> app.admin().queue("default").scheduled() == 3);
			assertThat(app.run(named("echo", "readable"))).isEqualTo("readable");
			assertThat(log).contains("is put back in queue 'default' for a worker that can decode it (" + NEEDS_KEY);
		}
		this.tasks.failing = false;
		TaskAdmin admin = this.tasks.app(this.apps, Keys.property(Keys.NEW, Keys.OLD)).start().admin();
		assertThat(admin.handle("ended").get(WAIT)).isEqualTo("abc");
		assertThat(admin.handle("dead").get(WAIT)).isEqualTo("abc");
		assertThat(admin.handle("workflow").get(WAIT)).isEqualTo("abc|now");
		assertThat(admin.handle(run).get(WAIT)).isEqualTo("abc!");
		assertThat(admin.schedules().trigger("daily").get(WAIT)).isEqualTo("abc!");
		assertThat(log).doesNotContain(Keys.text(Keys.OLD), Keys.text(Keys.NEW));
	}

	private static void assertCallersGetTheCause(TaskAdmin admin) {
		assertThat(admin.handle("ended").state()).isEqualTo(TaskState.SUCCESS);
		assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> admin.handle("ended").get(WAIT))
			.withMessageContaining("The result of task ended cannot be decoded: " + NEEDS_KEY);
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> admin.handle("dead").get(WAIT))
			.withMessageContainingAll(IllegalStateException.class.getName(), NEEDS_KEY);
		assertThat(admin.handle("workflow").subscribe((update) -> {
			if (update instanceof TaskUpdate.Output output) {
				output.value();
			}
		})).failsWithin(WAIT).withThrowableThat().withMessageContaining("could not decode it");
	}

	private static void assertOperatorsSeePlaceholders(TaskAdmin admin) {
		assertThat(admin.tasks(TaskQuery.all(), null, 10).tasks()).hasSize(4)
			.allMatch((task) -> task.name() != null && task.arguments().contains("could not decode it"));
		assertThat(admin.tasks(TaskQuery.all().withName("parent"), null, 10).tasks()).hasSize(1);
		assertThat(admin.task("ended").orElseThrow().result()).contains(NEEDS_KEY);
		assertThat(admin.task("dead").orElseThrow().summary().errorMessage()).contains(NEEDS_KEY);
		assertThat(admin.task("parent").orElseThrow().children()).extracting(TaskDetails.Child::state)
			.containsExactly(TaskState.SUCCESS, TaskState.DEAD_LETTERED);
		TaskDetails workflow = admin.task("workflow").orElseThrow();
		assertThat(workflow.steps().get(0).value()).contains(NEEDS_KEY);
		assertThat(workflow.progress().fraction()).isEqualTo(0.5);
		assertThat(admin.approvals(null, 10).get(0).description()).contains(NEEDS_KEY);
		assertThat(admin.deadLetterGroups("default")).hasSize(2);
		assertThat(admin.schedules().find("daily")).isPresent();
	}

	@Test
	void taskThatNoWorkerCanDecodeBecomesADeadLetterThatCanBeReplayed() {
		App producer = this.apps.with().set(Keys.property(Keys.OLD)).start();
		App worker = this.tasks
			.app(this.apps, Keys.property(Keys.NEW), "chicory.worker.unknown-task-timeout=0",
					"chicory.worker.use-dead-letter-queue=false")
			.start();
		assertThat(producer.failureOf(named("once", "abc").withId("a")).getRemoteMessage()).contains(NEEDS_KEY);
		worker.close();
		this.tasks.app(this.apps, Keys.property(Keys.OLD)).start();
		producer.admin().replayDeadLetter("default", "a", false);
		assertThat(producer.admin().handle("a").get(WAIT)).isEqualTo("abc");
	}

	@Test
	void workflowWithAnAlteredStepIsPutBackUnseenByItsCodeAndRunsNoStepAgain(CapturedOutput log) {
		App app = this.tasks.app(this.apps, Keys.property(Keys.OLD)).start();
		TaskHandle<Object> workflow = app.enqueue(named("signalled", "abc"));
		SecretTasks.awaitState(workflow, TaskState.WAITING);
		String journal = this.apps.key("journal:default:" + workflow.id());
		String step = this.redis.hget(journal, "step step\nv");
		this.redis.hset(journal, "step step\nv", step + "AAAA");
		workflow.signal("go", "now");
		SecretTasks.awaitState(workflow, TaskState.SCHEDULED);
		assertThat(log).contains("can decode it (it is damaged or has been altered)");
		this.redis.hset(journal, "step step\nv", step);
		workflow.runNow();
		assertThat(workflow.get(WAIT)).isEqualTo("abc|now");
		assertThat(this.tasks.runs).containsExactly("step abc");
	}

}
