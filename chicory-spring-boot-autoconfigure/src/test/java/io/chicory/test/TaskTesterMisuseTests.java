package io.chicory.test;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.context.junit.jupiter.SpringJUnitConfig;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

/**
 * Tests the errors that {@link TaskTester} reports when it is misconfigured, or cannot
 * run a task to its end.
 */
class TaskTesterMisuseTests {

	@Test
	void startThatIsNoTimeIsRefused() {
		assertThatIllegalArgumentException().isThrownBy(() -> new TestContextManager(BadStart.class))
			.withMessageContainingAll("start must be a time", "'tomorrow'");
	}

	@AutoConfigureTaskTester(start = "tomorrow")
	static class BadStart {

	}

	@Nested
	@SpringJUnitConfig(BlockingTasks.class)
	@AutoConfigureTaskTester(timeout = "2s")
	class WithBlockingTasks {

		@Autowired
		private TaskTester tester;

		@Autowired
		private TaskClient client;

		@Test
		void taskThatNeverEndsIsInterruptedAndOthersStillRun(@Autowired BlockingTasks tasks) {
			String id = this.client.enqueue(TaskCall.of(BlockingTasks::block)).id();
			assertThatExceptionOfType(AssertionError.class).isThrownBy(this.tester::runUntilIdle)
				.withMessageContainingAll("'block'", id, "raise the timeout");
			assertThat(tasks.interrupted).succeedsWithin(Duration.ofSeconds(30));
			TaskHandle<Void> nested = this.client.enqueue(TaskCall.of(BlockingTasks::drive));
			this.tester.runUntilIdle();
			assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> nested.get(Duration.ZERO))
				.withMessageContaining("already running tasks");
		}

	}

	@Nested
	@SpringJUnitConfig(NoTasks.class)
	@TestPropertySource(properties = "chicory.worker.enabled=false")
	@AutoConfigureTaskTester
	class WithoutAWorkerOrTheTasksBean {

		@Test
		void callsAreReadButCannotRun(@Autowired TaskTester tester, @Autowired TaskClient client) {
			client.enqueue(TaskCall.of(RecordingTasks::total, new RecordingTasks.Order(100), 20L));
			assertThat(tester.enqueued(RecordingTasks::total).get(0).arguments())
				.containsExactly(new RecordingTasks.Order(100), 20L);
			assertThatIllegalStateException().isThrownBy(tester::runUntilIdle)
				.withMessageContaining("chicory.worker.enabled");
		}

	}

	static class NoTasks {

	}

	static class BlockingTasks {

		final CompletableFuture<Boolean> interrupted = new CompletableFuture<>();

		private final TaskTester tester;

		BlockingTasks(TaskTester tester) {
			this.tester = tester;
		}

		@ChicoryTask(name = "block")
		public void block() {
			try {
				new CountDownLatch(1).await();
			}
			catch (InterruptedException ex) {
				this.interrupted.complete(true);
			}
		}

		@ChicoryTask(retry = @Retry(maxRetries = 0))
		public void drive() {
			this.tester.runUntilIdle();
		}

	}

}
