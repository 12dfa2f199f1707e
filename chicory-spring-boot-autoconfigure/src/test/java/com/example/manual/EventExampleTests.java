package com.example.manual;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import io.micrometer.common.KeyValue;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.EventListener;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskSchedules;
import io.chicory.event.TaskEvent;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of events.md. */
@SpringBootTest
@AutoConfigureTaskTester
@Import({ EventExampleTests.Alerts.class, Spans.class, TenantSpans.class })
class EventExampleTests {

	@Autowired
	private TaskTester tester;

	@Autowired
	private TaskClient tasks;

	@Test
	void listenersHearARecordOrAGroup(@Autowired Alerts alerts, @Autowired TaskSchedules schedules) {
		String id = this.tasks.enqueue(TaskCall.of(Alerts::fail)).id();
		schedules.every("nudge", Duration.ofDays(1), TaskCall.of(Mailer::remind, 7L));
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(alerts.pager).containsExactly("Alerts.fail failed for good: " + id);
		assertThat(alerts.audit).singleElement().asString().contains("ScheduleRegistered", "nudge");
	}

	@Test
	void conventionAddsItsKey(@Autowired Spans spans) {
		this.tasks.enqueue(TaskCall.of(Mailer::remind, 7L).withHeader("tenant", "acme"));
		this.tester.runUntilIdle();
		assertThat(spans.seen).anySatisfy(
				(span) -> assertThat(span.getHighCardinalityKeyValues()).contains(KeyValue.of("tenant", "acme")));
	}

	static class Alerts {

		private final List<String> pager = new CopyOnWriteArrayList<>();

		private final List<String> audit = new CopyOnWriteArrayList<>();

		@EventListener
		void on(TaskEvent.DeadLettered event) {
			this.pager.add(event.taskName() + " failed for good: " + event.taskId());
		}

		@EventListener
		void on(TaskEvent.OfSchedule event) {
			this.audit.add(event.toString());
		}

		@ChicoryTask
		public void fail() {
			throw new IllegalStateException("Broken");
		}

	}

}
