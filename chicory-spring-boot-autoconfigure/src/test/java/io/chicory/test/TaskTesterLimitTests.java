package io.chicory.test;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.context.junit.jupiter.SpringJUnitConfig;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests turns, totals, and the rules and pauses of keys under the test kit's clock. */
@SpringJUnitConfig(TaskTesterLimitTests.Application.class)
@TestPropertySource(properties = { "chicory.limits.crm.rate=1", "chicory.limits.crm.per=1m",
		"chicory.limits.crm.total.rate=3", "chicory.limits.crm.total.per=10s" })
@AutoConfigureTaskTester
class TaskTesterLimitTests {

	private final TaskTester tester;

	private final TaskClient client;

	private final TaskAdmin admin;

	private final Crm crm;

	@Autowired
	TaskTesterLimitTests(TaskTester tester, TaskClient client, TaskAdmin admin, Crm crm) {
		this.tester = tester;
		this.client = client;
		this.admin = admin;
		this.crm = crm;
	}

	@BeforeEach
	void clearLog() {
		this.crm.log.clear();
	}

	private void enqueue(String... keys) {
		Stream.of(keys).forEach((key) -> this.client.enqueue(TaskCall.of(Crm::call, key).withLimitKey(key)));
	}

	@Test
	void fairnessKeysTakeTurns() {
		Stream.of("a", "a", "a", "b", "b", "c")
			.forEach((key) -> this.client.enqueue(TaskCall.of(Crm::note, key).withFairnessKey(key)));
		this.tester.runUntilIdle();
		assertThat(this.crm.log).containsExactly("a PT0S", "b PT0S", "c PT0S", "a PT0S", "b PT0S", "a PT0S");
	}

	@Test
	void keysAndTheTotalLetTasksThroughAsTheirPeriodsPass() {
		enqueue("a", "a", "b", "c", "d", "d", "e");
		this.tester.advance(Duration.ofHours(1));
		assertThat(this.crm.log).containsExactly("a PT0S", "b PT0S", "c PT0S", "d PT10S", "e PT10S", "a PT1M",
				"d PT1M10S");
	}

	@Test
	void keyThatATaskPausesGoesOnWhenThePauseEnds() {
		this.client.enqueue(TaskCall.of(Crm::refusedOnce).withLimitKey("gold"));
		enqueue("gold", "b");
		this.tester.advance(Duration.ofHours(1));
		assertThat(this.crm.log).containsExactlyInAnyOrder("b PT0S", "gold PT5M", "retry PT5M");
	}

	@RepeatedTest(2)
	void eachTestBeginsWithTheRulesAndPausesOfStartUp() {
		enqueue("gold", "gold", "unpaid", "a");
		this.tester.runUntilIdle();
		assertThat(this.crm.log).containsExactly("gold PT0S", "a PT0S", "gold PT0S");
		this.admin.clearLimit("crm", "gold");
		this.admin.resumeKey("crm", "unpaid");
		this.admin.pauseKey("crm", "a");
	}

	@Configuration(proxyBeanMethods = false)
	@Import(Crm.class)
	static class Application {

		@Bean
		ApplicationListener<ContextRefreshedEvent> plans(TaskAdmin admin) {
			return (event) -> {
				admin.setLimit("crm", "gold", LimitRule.ofRate(2));
				admin.pauseKey("crm", "unpaid");
			};
		}

	}

	static class Crm {

		final List<String> log = new CopyOnWriteArrayList<>();

		private final Clock clock;

		Crm(Clock clock) {
			this.clock = clock;
		}

		@ChicoryTask
		void note(String text) {
			this.log.add(text + " " + Duration.between(RecordingTasks.START, this.clock.instant()));
		}

		@ChicoryTask(limit = "crm")
		void call(String key) {
			note(key);
		}

		@ChicoryTask(limit = "crm")
		void refusedOnce(TaskContext task) {
			if (task.retries() == 0) {
				task.retryAndPauseKey(Duration.ofMinutes(5));
			}
			note("retry");
		}

	}

}
