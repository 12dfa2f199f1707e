package com.example.manual;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Recurring;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskSchedules;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of schedules.md. */
@SpringBootTest(properties = "spring.application.name=shop")
@AutoConfigureTaskTester(start = "2024-01-01T00:00Z")
@Import({ ScheduleExampleTests.Books.class, ScheduleExampleTests.Digests.class, ScheduleExampleTests.Prices.class })
class ScheduleExampleTests {

	@Autowired
	private TaskTester tester;

	@Test
	void annotationFiresInItsZone(@Autowired TaskSchedules schedules) {
		this.tester.advance(Duration.ofHours(2));
		assertThat(this.tester.enqueued(Books::close)).singleElement()
			.satisfies((run) -> assertThat(run.handle(String.class).get(Duration.ZERO))
				.isEqualTo("Closed at 2024-01-01T01:30:00Z"));
		assertThat(schedules.find("shop:books.close")).isPresent();
	}

	@Test
	void schedulesMadeAtRunTimeFire(@Autowired TaskSchedules schedules) {
		Reader user = new Reader(7, ZoneId.of("Asia/Tokyo"));
		this.tester.advanceTo(Instant.parse("2024-01-01T22:59:00Z"));
		schedules.cron("digest-" + user.id(), "0 8 * * mon-fri", user.zone(),
				TaskCall.of(Digests::send, user.id()).withRetry(RetryPolicy.defaults().withMaxRetries(10)));

		schedules.every("prices", Duration.ofSeconds(30), TaskCall.of(Prices::poll), Overlap.SKIP, Missed.SKIP);
		this.tester.advance(Duration.ofMinutes(1)).assertEnqueued(TaskCall.of(Digests::send, 7L));
		assertThat(this.tester.enqueued(Prices::poll)).hasSize(2);
	}

	@Test
	void fiveFieldsMatchEitherDayFieldAndSixMatchBoth(@Autowired TaskSchedules schedules) {
		TaskCall<Void> poll = TaskCall.of(Prices::poll);
		assertThat(schedules.cron("five", "0 9 13 * fri", ZoneOffset.UTC, poll).nextRun())
			.isEqualTo("2024-01-05T09:00:00Z");
		assertThat(schedules.cron("six", "0 0 9 13 * fri", ZoneOffset.UTC, poll).nextRun())
			.isEqualTo("2024-09-13T09:00:00Z");
	}

	record Reader(long id, ZoneId zone) {
	}

	static class Books {

		@ChicoryTask(name = "books.close")
		@Recurring(cron = "30 2 * * *", zone = "Europe/Berlin")
		public String close(TaskContext task) {
			return "Closed at " + task.headers().get("chicory.scheduled-at");
		}

	}

	static class Digests {

		@ChicoryTask
		public void send(long userId) {
		}

	}

	static class Prices {

		@ChicoryTask
		public void poll() {
		}

	}

}
