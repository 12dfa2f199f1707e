package com.example.manual;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of limits.md. */
@SpringBootTest(properties = { "chicory.limits.llm.rate=50", "chicory.limits.llm.cost=80000",
		"chicory.limits.llm.per=1m", "chicory.limits.tenant.concurrency=2" })
@AutoConfigureTaskTester
@Import({ LimitExampleTests.Summaries.class, LimitExampleTests.Model.class, LimitExampleTests.Exports.class,
		LimitExampleTests.Reports.class })
class LimitExampleTests {

	@Test
	void refusalPausesOnlyItsOwnLimit(@Autowired TaskClient tasks, @Autowired TaskTester tester) {
		String text = "A long story";
		long exportId = 1;
		String tenantId = "acme";
		tasks.enqueue(TaskCall.of(Summaries::summarise, text).withCost(text.length() / 4));
		tasks.enqueue(TaskCall.of(Exports::run, exportId).withLimitKey(tenantId));
		tester.runUntilIdle();
		tasks.enqueue(TaskCall.of(Summaries::summarise, "Another"));
		List<TaskHandle<Object>> handles = tester.enqueued().stream().map((task) -> task.handle(Object.class)).toList();

		tester.advance(Duration.ofSeconds(19));
		assertThat(handles).map(TaskHandle::state)
			.containsExactly(TaskState.RETRY, TaskState.SUCCESS, TaskState.PENDING);
		tester.advance(Duration.ofSeconds(2));
		assertThat(handles).map((handle) -> handle.get(Duration.ZERO)).containsExactly("A l", null, "Ano");
	}

	@Test
	void backlogStartsInBurstsOfTheRate(@Autowired TaskClient tasks, @Autowired TaskTester tester) {
		List<TaskHandle<Void>> handles = tasks.enqueueAll(Collections.nCopies(120, TaskCall.of(Exports::describe)));
		for (int started : List.of(50, 100, 120)) {
			tester.advance(Duration.ofSeconds(30));
			assertThat(handles).filteredOn((handle) -> handle.state() == TaskState.SUCCESS).hasSize(started);
			tester.advance(Duration.ofSeconds(30));
		}
	}

	@Test
	void quietTenantDoesNotWaitForABusyOnesBacklog(@Autowired TaskClient tasks, @Autowired TaskTester tester,
			@Autowired Reports reports) {
		for (long reportId = 1; reportId <= 4; reportId++) {
			String tenantId = (reportId < 4) ? "busy" : "quiet";
			tasks.enqueue(TaskCall.of(Reports::build, reportId).withFairnessKey(tenantId));
		}
		tester.runUntilIdle();
		assertThat(reports.built).containsExactly(1L, 4L, 2L, 3L);
	}

	static class Reports {

		final List<Long> built = new CopyOnWriteArrayList<>();

		@ChicoryTask
		public void build(long reportId) {
			this.built.add(reportId);
		}

	}

	record Summaries(Model model) {

		@ChicoryTask(limit = "llm")
		public String summarise(TaskContext task, String text) {
			Reply reply = this.model.ask(text);
			if (reply.status() == 429) {
				task.retryAndPauseLimit(reply.retryAfter());
			}
			task.reportCost(reply.tokens());
			return reply.text();
		}

	}

	record Reply(int status, Duration retryAfter, long tokens, String text) {
	}

	/** Fakes a language model that answers its first request with HTTP 429. */
	static class Model {

		private final AtomicBoolean asked = new AtomicBoolean();

		Reply ask(String text) {
			return new Reply(this.asked.getAndSet(true) ? 200 : 429, Duration.ofSeconds(20), 5, text.substring(0, 3));
		}

	}

	static class Exports {

		@ChicoryTask(limit = "llm")
		public void describe() {
		}

		@ChicoryTask(limit = "tenant")
		public void run(long exportId) {
		}

	}

}
