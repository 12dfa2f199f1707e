package com.example.manual;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskAdmin;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.EnqueuedTask;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of retries.md. */
@SpringBootTest
@AutoConfigureTaskTester
@Import({ RetryExampleTests.Webhooks.class, RetryExampleTests.Receiver.class, RetryExampleTests.Callbacks.class,
		RetryExampleTests.Partner.class, RetryExampleTests.Exports.class })
class RetryExampleTests {

	@Autowired
	private TaskTester tester;

	@Autowired
	private Receiver receiver;

	@Test
	void callsPolicyReplacesTheTasks(@Autowired TaskClient tasks) {
		this.receiver.refusals.set(10);
		tasks.enqueue(TaskCall.of(Webhooks::deliver, "paid").withRetry(RetryPolicy.defaults().withMaxRetries(10)));
		EnqueuedTask task = this.tester.advance(Duration.ofHours(1))
			.assertEnqueued(TaskCall.of(Webhooks::deliver, "paid"));
		assertThat(task.handle(Object.class).state()).isEqualTo(TaskState.SUCCESS);
	}

	@Test
	void deadLetterIsReplayedWithAllItsRetries(@Autowired TaskClient tasks, @Autowired TaskAdmin admin) {
		this.receiver.refusals.set(11);
		TaskHandle<?> delivery = tasks.enqueue(TaskCall.of(Webhooks::deliver, "paid"));
		this.tester.advance(Duration.ofMinutes(2));
		assertThat(delivery.state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(this.receiver.refusals).hasValue(5);

		for (DeadLetter deadLetter : admin.deadLetters("default", 100)) {
			admin.replayDeadLetter(deadLetter.queue(), deadLetter.id(), true);
		}
		this.tester.advance(Duration.ofMinutes(2));
		assertThat(delivery.state()).isEqualTo(TaskState.SUCCESS);
	}

	@Test
	void taskChoosesItsRetryAndThenFailsForGood(@Autowired TaskClient tasks, @Autowired Partner partner) {
		TaskHandle<?> callback = tasks.enqueue(TaskCall.of(Callbacks::callBack, "/paid"));
		this.tester.advance(Duration.ofSeconds(59));
		assertThat(callback.state()).isEqualTo(TaskState.RETRY);
		assertThat(partner.posts).hasValue(1);
		this.tester.advance(Duration.ofSeconds(1));
		assertThat(callback.state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(partner.posts).hasValue(2);
	}

	@Test
	void taskSnoozesMoreOftenThanItCouldRetry(@Autowired TaskClient tasks) {
		TaskHandle<String> export = tasks.enqueue(TaskCall.of(Exports::collect, "june"));
		this.tester.advance(Duration.ofSeconds(299));
		assertThat(export.state()).isEqualTo(TaskState.SCHEDULED);
		this.tester.advance(Duration.ofSeconds(1));
		assertThat(export.get(Duration.ZERO)).isEqualTo("Export june");
	}

	record Exports(Partner partner) {

		@ChicoryTask
		public String collect(TaskContext task, String exportId) {
			if (!this.partner.isReady(exportId)) {
				task.snooze(Duration.ofSeconds(30));
			}
			return this.partner.download(exportId);
		}

	}

	record Callbacks(Partner partner) {

		@ChicoryTask
		public void callBack(TaskContext task, String url) {
			int status = this.partner.post(url);
			if (status == 503) {
				task.retry(Duration.ofMinutes(1));
			}
			if (status == 410) {
				task.fail(new IllegalStateException("The subscription is gone"));
			}
		}

	}

	/**
	 * Answers the first post with HTTP 503, and later posts with 410. An export is ready
	 * after ten checks.
	 */
	static class Partner {

		final AtomicInteger posts = new AtomicInteger();

		private final AtomicInteger checks = new AtomicInteger();

		boolean isReady(String exportId) {
			return this.checks.incrementAndGet() > 10;
		}

		String download(String exportId) {
			return "Export " + exportId;
		}

		int post(String url) {
			return (this.posts.incrementAndGet() == 1) ? 503 : 410;
		}

	}

	record Webhooks(Receiver receiver) {

		@ChicoryTask(retry = @Retry(maxRetries = 5, maxDelay = "30s", jitter = true, retryOn = IOException.class))
		public void deliver(String event) throws IOException {
			this.receiver.post(event);
		}

	}

	/** Throws for as many requests as {@code refusals} says, and then accepts them. */
	static class Receiver {

		final AtomicInteger refusals = new AtomicInteger();

		void post(String event) throws IOException {
			if (this.refusals.getAndDecrement() > 0) {
				throw new IOException("Refused " + event);
			}
		}

	}

}
