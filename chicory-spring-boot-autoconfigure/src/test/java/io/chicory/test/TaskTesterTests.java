package io.chicory.test;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.context.junit.jupiter.SpringJUnitConfig;

import io.chicory.ChicoryWorker;
import io.chicory.DeadLetterListener;
import io.chicory.Priority;
import io.chicory.ResultTimeoutException;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.TaskAdmin;
import io.chicory.test.RecordingTasks.Order;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

/**
 * Tests how {@link TaskTester} lists tasks, runs them and moves the clock, in a context
 * that has only Chicory and the tasks.
 */
@SpringJUnitConfig(TaskTesterTests.Application.class)
@TestPropertySource(properties = { "chicory.limits.api.rate=2", "chicory.limits.api.per=1m",
		"chicory.backend.redis.result-ttl=1d" })
@AutoConfigureTaskTester(maxRuns = 200)
class TaskTesterTests {

	private static final Duration LONG_TIMEOUT = Duration.ofDays(1);

	private final TaskTester tester;

	private final TaskClient client;

	private final TaskAdmin admin;

	private final List<String> log;

	@Autowired
	TaskTesterTests(TaskTester tester, TaskClient client, TaskAdmin admin, RecordingTasks tasks) {
		this.tester = tester;
		this.client = client;
		this.admin = admin;
		this.log = tasks.log();
		this.log.clear();
	}

	@Test
	void taskRunsOnlyWhenTheTestSaysSo() {
		TaskHandle<Long> total = this.client.enqueue(TaskCall.of(RecordingTasks::total, new Order(100), 20L));
		CompletableFuture<Long> future = total.toFuture();
		assertThatExceptionOfType(ResultTimeoutException.class).isThrownBy(() -> total.get(LONG_TIMEOUT))
			.withMessageContainingAll("PENDING", "runUntilIdle()");
		assertThatExceptionOfType(ResultTimeoutException.class).isThrownBy(future::join);
		this.tester.runUntilIdle();
		assertThat(total.get(LONG_TIMEOUT)).isEqualTo(120);
		assertThat(future.join()).isEqualTo(120);
		assertThat(this.tester.clock().instant()).isEqualTo(RecordingTasks.START);
	}

	@Test
	void enqueuedTaskIsReadByMethodReferenceOrName() {
		String id = this.client
			.enqueue(TaskCall.of(RecordingTasks::total, new Order(100), 20L)
				.withDelay(Duration.ofMinutes(5))
				.withPriority(Priority.HIGH)
				.withHeader("tenant", "acme"))
			.id();
		this.client.enqueue(TaskCall.named("memo", "hello").withEta(RecordingTasks.START.plusSeconds(7)));
		this.client.enqueue(TaskCall.of(RecordingTasks::everything, 1, 2, 3, 4));
		this.client.enqueue(TaskCall.named("elsewhere", new Order(5)).withQueue("remote"));
		assertThat(this.tester.enqueued(RecordingTasks::total)).singleElement()
			.extracting(EnqueuedTask::id, EnqueuedTask::arguments, EnqueuedTask::queue, EnqueuedTask::delay,
					EnqueuedTask::dueAt, EnqueuedTask::priority, EnqueuedTask::headers)
			.containsExactly(id, List.of(new Order(100), 20L), "billing", Duration.ofMinutes(5),
					RecordingTasks.START.plusSeconds(300), Priority.HIGH, Map.of("tenant", "acme"));
		assertThat(this.tester.enqueued("memo")).extracting(EnqueuedTask::delay).containsExactly(Duration.ofSeconds(7));
		assertThat(this.tester.enqueued(RecordingTasks::everything).get(0).arguments()).containsExactly(1, 2, 3, 4);
		assertThat(this.tester.enqueued("elsewhere").get(0).arguments()).containsExactly(Map.of("cents", 5));
		assertThat(this.tester.enqueued(RecordingTasks::flow)).isEmpty();
		assertThat(this.tester.enqueued(RecordingTasks::again)).isEmpty();
		assertThat(this.tester.advance(Duration.ofMinutes(5)).enqueued()).extracting(EnqueuedTask::name)
			.containsExactly("total", "note", "everything", "elsewhere");
	}

	@Test
	void assertionMatchesArgumentsAndTheOptionsThatItNames() {
		TaskCall<Long> call = TaskCall.of(RecordingTasks::total, new Order(100), 20L);
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> this.tester.assertEnqueued(call))
			.withMessageContaining("Nothing was enqueued");
		String id = this.client.enqueue(call.withDelay(Duration.ofMinutes(5))).id();
		assertThat(List.of(call, call.withDelay(Duration.ofMinutes(5)).withQueue("billing"),
				call.withEta(RecordingTasks.START.plusSeconds(300)), TaskCall.named("total", Map.of("cents", 100), 20)))
			.allSatisfy((same) -> assertThat(this.tester.assertEnqueued(same).id()).isEqualTo(id));
		Map<String, TaskCall<?>> others = Map.of("arguments", TaskCall.of(RecordingTasks::total, new Order(101), 20L),
				"delay", call.withDelay(Duration.ZERO), "queue", call.withQueue("other"), "priority",
				call.withPriority(Priority.LOW), "eta", call.withEta(RecordingTasks.START), "id", call.withId("mine"),
				"headers", call.withHeader("a", "b"), "key", call.unique(), "timeout", call.withTimeout(LONG_TIMEOUT),
				"retry policy", call.withRetry(RetryPolicy.defaults()));
		others.forEach((difference, other) -> assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> this.tester.assertEnqueued(other))
			.withMessageContaining("total({\"cents\":100}, 20) in queue 'billing'")
			.withMessageEndingWith("which differs in " + difference));
		this.client.enqueue(call);
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> this.tester.assertEnqueued(call))
			.withMessageContaining("found 2");
	}

	@Test
	void delayedTasksRunAtTheirOwnTimesAndNoSooner() {
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "late").withDelay(Duration.ofDays(30)));
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "soon").withDelay(Duration.ofMinutes(1)));
		this.tester.advance(Duration.ofDays(30).minusMillis(1));
		assertThat(this.log).containsExactly("soon PT1M");
		this.tester.advance(Duration.ofMillis(1));
		assertThat(this.log).containsExactly("soon PT1M", "late PT720H");
	}

	@Test
	void retriesHaveNoJitterAndEndInADeadLetterThatListenersReceive() {
		TaskHandle<Void> flaky = this.client.enqueue(TaskCall.of(RecordingTasks::flaky));
		this.tester.advance(Duration.ofSeconds(30));
		assertThat(this.log).containsExactly("attempt 0 PT0S", "attempt 1 PT10S", "attempt 2 PT30S",
				"dead-lettered flaky PT30S");
		assertThat(flaky.state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(this.admin.deadLetters("default", 10)).hasSize(1);
		assertThat(this.tester.enqueued(RecordingTasks::flaky)).hasSize(1);
	}

	@Test
	void rateLimitLetsTasksThroughAsItsPeriodsPass() {
		Stream.of("a", "b", "c", "d", "e")
			.forEach((text) -> this.client.enqueue(TaskCall.of(RecordingTasks::limited, text)));
		this.tester.advance(Duration.ofHours(1));
		assertThat(this.log).containsExactly("a PT0S", "b PT0S", "c PT1M", "d PT1M", "e PT2M");
	}

	@Test
	void debouncedCallReplacesTheOneThatWaitsAndADuplicateAddsNothing() {
		String id = this.client
			.enqueue(TaskCall.of(RecordingTasks::note, "first").debounce("key", Duration.ofSeconds(10)))
			.id();
		this.tester.advance(Duration.ofSeconds(9));
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "second").debounce("key", Duration.ofSeconds(10)));
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "unique").unique());
		this.client.enqueue(TaskCall.of(RecordingTasks::note, "unique").unique());
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(this.log).containsExactly("unique PT9S", "second PT19S");
		assertThat(this.tester.enqueued()).hasSize(2);
		assertThat(this.tester.assertEnqueued(TaskCall.of(RecordingTasks::note, "second")).id()).isEqualTo(id);
	}

	@Test
	void workflowSleepsCallsItsChildAndTimesOut() {
		TaskHandle<String> flow = this.client.enqueue(TaskCall.of(RecordingTasks::flow));
		this.tester.advance(Duration.ofHours(12));
		assertThat(flow.get(LONG_TIMEOUT)).isEqualTo("120 silence TIMED_OUT");
		assertThat(this.log).containsExactly("begin PT0S", "end PT7H");
		assertThat(this.tester.assertEnqueued(TaskCall.of(RecordingTasks::total, new Order(100), 20L)).dueAt())
			.isEqualTo(RecordingTasks.START.plus(Duration.ofHours(1)));
	}

	@Test
	void workflowTakesSignalsAndApprovals() {
		this.client.enqueue(TaskCall.of(RecordingTasks::flow));
		TaskHandle<String> flow = this.tester.advance(Duration.ofHours(2))
			.enqueued(RecordingTasks::flow)
			.get(0)
			.handle(String.class);
		assertThat(flow.state()).isEqualTo(TaskState.WAITING);
		flow.signal("reply", "yes");
		this.tester.runUntilIdle();
		assertThat(this.admin.approvals(null, 10)).hasSize(1);
		flow.approve("review", "ann", null);
		this.tester.runUntilIdle();
		assertThat(flow.get(LONG_TIMEOUT)).isEqualTo("120 yes APPROVED");
	}

	@Test
	void resultExpires() {
		TaskHandle<Void> note = this.client.enqueue(TaskCall.of(RecordingTasks::note, "hello"));
		this.tester.advance(Duration.ofDays(1).minusMillis(1));
		assertThat(note.state()).isEqualTo(TaskState.SUCCESS);
		this.tester.advance(Duration.ofMillis(1));
		assertThat(note.state()).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void idleWaitsForAStageOfATaskThatRunsAtMostOnce() {
		TaskHandle<String> once = this.client.enqueue(TaskCall.of(RecordingTasks::once).returning(String.class));
		this.tester.runUntilIdle();
		assertThat(once.get(LONG_TIMEOUT)).isEqualTo("done");
	}

	@Test
	void idleWaitsForATaskThatWasCancelledWhileItRan() {
		TaskHandle<Void> quit = this.client.enqueue(TaskCall.of(RecordingTasks::quit));
		this.tester.runUntilIdle();
		assertThat(this.log).containsExactly("quit PT0S");
		assertThat(quit.state()).isEqualTo(TaskState.CANCELLED);
	}

	@Test
	void pausedQueueIsIdle() {
		this.client.enqueueAll(
				List.of(TaskCall.of(RecordingTasks::note, "plain"), TaskCall.of(RecordingTasks::limited, "limited")));
		this.admin.pauseQueue("default");
		this.tester.advance(Duration.ofHours(1));
		this.admin.resumeQueue("default");
		this.tester.runUntilIdle();
		assertThat(this.log).containsExactly("plain PT1H", "limited PT1H");
	}

	@Test
	void taskThatEnqueuesItselfForEverFailsTheTest() {
		this.client.enqueue(TaskCall.of(RecordingTasks::again));
		assertThatExceptionOfType(AssertionError.class).isThrownBy(this.tester::runUntilIdle)
			.withMessageContainingAll("after 200 runs", "'again'", "maxRuns");
	}

	@Test
	void scheduledRunsDoNotCountAsEndlessWork() {
		this.admin.schedules().every("tick", Duration.ofSeconds(1), TaskCall.of(RecordingTasks::note, "tick"));
		this.tester.advance(Duration.ofMinutes(5));
		assertThat(this.log).hasSize(300).startsWith("tick PT1S").endsWith("tick PT5M");
	}

	@Test
	void taskThatWaitsForAnotherIsToldWhyItCannot() {
		TaskHandle<Long> impatient = this.client.enqueue(TaskCall.of(RecordingTasks::impatient));
		this.tester.runUntilIdle();
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> impatient.get(LONG_TIMEOUT))
			.withMessageContaining("one at a time");
	}

	@Test
	void clockDoesNotGoBack() {
		assertThatIllegalArgumentException()
			.isThrownBy(() -> this.tester.advanceTo(RecordingTasks.START.minusSeconds(1)))
			.withMessageContaining("PT-1S");
	}

	@Test
	void stoppedWorkerRunsNothing(@Autowired ChicoryWorker worker) {
		worker.stop();
		assertThatIllegalStateException().isThrownBy(this.tester::runUntilIdle).withMessageContaining("stopped");
	}

	@Configuration(proxyBeanMethods = false)
	@Import(RecordingTasks.class)
	static class Application {

		@Bean
		DeadLetterListener deadLetterListener(TaskClient client) {
			return (event) -> client.enqueue(TaskCall.of(RecordingTasks::note, "dead-lettered " + event.taskName()));
		}

	}

}
