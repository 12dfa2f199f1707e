package com.example.manual;

import java.time.Duration;
import java.time.Instant;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskExpiredException;
import io.chicory.TaskHandle;
import io.chicory.TaskReference;
import io.chicory.TaskState;
import io.chicory.admin.TaskAdmin;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** Runs the examples of the README, tasks.md and unique-tasks.md. */
@SpringBootTest(properties = "chicory.backend.redis.result-ttl=1d")
@AutoConfigureTaskTester
@Import({ TaskExampleTests.Reports.class, TaskExampleTests.Accounts.class, TaskExampleTests.Search.class,
		TaskExampleTests.Notifier.class })
class TaskExampleTests {

	@Autowired
	private TaskTester tester;

	@Test
	void callerWaitsForTheResult() {
		try (Apps apps = new Apps()) {
			TaskClient tasks = apps.start(Invoices.class).tasks();
			TaskHandle<String> invoice = tasks.enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK));
			String text = invoice.get(Duration.ofSeconds(30));
			assertThat(text).isEqualTo("Invoice 42");
		}
	}

	@Test
	void callsGoByReferenceOrByName(@Autowired TaskClient tasks) {
		long userId = 7;
		TaskHandle<String> invoice = tasks.enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK));
		tasks.enqueue(TaskCall.of(Mailer::remind, userId).withDelay(Duration.ofHours(1)));
		tasks.enqueue(TaskCall.named("invoices.render", 1042, "de-DE").withQueue("billing").returning(String.class));
		this.tester.advance(Duration.ofHours(1));
		assertThat(invoice.state()).isEqualTo(TaskState.SUCCESS);
		assertThat(results()).containsExactly("Invoice 42", "Reminded 7", "Invoice 1.042");
	}

	@Test
	void taskThatDoesNotStartInTimeExpires(@Autowired TaskClient tasks, @Autowired TaskAdmin admin) {
		long userId = 7;
		admin.pauseQueue("default");
		tasks.enqueue(TaskCall.of(Mailer::remind, userId).withExpiry(Duration.ofMinutes(5)));

		this.tester.advance(Duration.ofMinutes(5));
		assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> results().toList());
	}

	@Test
	void delayedTaskIsMovedAndThenRunAtOnce(@Autowired TaskClient tasks) {
		long userId = 7;
		TaskHandle<?> reminder = tasks.enqueue(TaskCall.of(Mailer::remind, userId).withDelay(Duration.ofDays(1)));
		reminder.reschedule(Instant.now().plus(Duration.ofDays(7)));
		boolean moved = reminder.runNow();

		this.tester.runUntilIdle();
		assertThat(moved).isTrue();
		assertThat(results()).containsExactly("Reminded 7");
	}

	@Test
	void overloadIsChosenByATypedReference(@Autowired TaskClient tasks, @Autowired Notifier notifier) {
		TaskReference.Action1<Notifier, Long> send = Notifier::send;
		tasks.enqueue(TaskCall.of(send, 42L));
		this.tester.runUntilIdle();
		assertThat(notifier.sent).containsExactly("user 42");
	}

	@Test
	void matchingCallsMakeOneTaskEach(@Autowired TaskClient tasks) {
		YearMonth month = YearMonth.of(2024, 1);
		for (String version : List.of("first", "latest")) {
			Account account = new Account("a", version);
			Page page = new Page("p", version);
			tasks.enqueue(TaskCall.of(Reports::build, month).unique());
			tasks.enqueue(TaskCall.of(Accounts::sync, account).unique(account.id()));
			tasks.enqueue(TaskCall.of(Search::index, page).debounce(page.id(), Duration.ofSeconds(5)));
		}
		this.tester.advance(Duration.ofSeconds(5));
		assertThat(results()).containsExactly("2024-01", "first", "latest");
	}

	private Stream<String> results() {
		return this.tester.enqueued().stream().map((task) -> task.handle(String.class).get(Duration.ZERO));
	}

	record Account(String id, String owner) {
	}

	record Page(String id, String text) {
	}

	static class Notifier {

		final List<String> sent = new ArrayList<>();

		@ChicoryTask
		public void send(long userId) {
			send("user " + userId);
		}

		public void send(String address) {
			this.sent.add(address);
		}

	}

	static class Reports {

		@ChicoryTask
		public String build(YearMonth month) {
			return month.toString();
		}

	}

	static class Accounts {

		@ChicoryTask
		public String sync(Account account) {
			return account.owner();
		}

	}

	static class Search {

		@ChicoryTask
		public String index(Page page) {
			return page.text();
		}

	}

}
