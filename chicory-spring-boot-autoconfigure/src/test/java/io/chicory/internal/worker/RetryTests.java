package io.chicory.internal.worker;

import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.core.annotation.Order;
import org.springframework.util.Assert;

import io.chicory.ChicoryTask;
import io.chicory.DeadLetterListener;
import io.chicory.Retry;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskRetryListener;
import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.event.TaskEvent;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/** Checks retries, dead letters and their listeners in a running application. */
class RetryTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void failureIsRetriedUntilItSucceeds() {
		App app = this.apps.start(Flaky.class);
		assertThat(app.run(TaskCall.of(Flaky::failTimes, 2))).isEqualTo("2 spent, 1 left");
		assertThat(app.admin().countDeadLetters("default")).isZero();
	}

	@Test
	void lastFailureBecomesADeadLetterWithItsCause() {
		App app = this.apps.start(Flaky.class);
		TaskFailedException failure = app.failureOf(TaskCall.of(Flaky::failTimes, 9).withId("doomed"));
		assertThat(failure.getRemoteType()).isEqualTo(IOException.class.getName());
		assertThat(failure.getRemoteMessage()).isEqualTo("attempt 4");
		assertThat(failure.getRemoteTrace()).contains("Flaky.failTimes");
		assertThat(app.tasks().handle("doomed", String.class).state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(app.awaitDeadLetters(1))
			.extracting(DeadLetter::taskId, DeadLetter::taskName, DeadLetter::retries, DeadLetter::errorType,
					DeadLetter::errorMessage)
			.containsExactly(tuple("doomed", "Flaky.failTimes", 3, "java.io.IOException", "attempt 4"));
	}

	@Test
	void withoutDeadLettersTheTaskIsAFailure() {
		App app = this.apps.with(Flaky.class).set("chicory.worker.use-dead-letter-queue=false").start();
		app.failureOf(TaskCall.of(Flaky::failTimes, 9).withId("doomed"));
		assertThat(app.tasks().handle("doomed", String.class).state()).isEqualTo(TaskState.FAILURE);
		assertThat(app.admin().countDeadLetters("default")).isZero();
	}

	@Test
	void policyOfACallTravelsToAnotherProcess() {
		TaskHandle<String> handle = this.apps.with()
			.start()
			.enqueue(TaskCall.of(Flaky::failTimes, 5)
				.withRetry(RetryPolicy.defaults().withMaxRetries(7).withDelay(Duration.ZERO)));
		this.apps.start(Flaky.class);
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("5 spent, 2 left");
	}

	@Test
	void retryOnMatchesCausesAndIgnoreOnWins() {
		App app = this.apps.start(Flaky.class);
		Stream.of("wrapped", "ignored", "other")
			.forEach((kind) -> app.enqueue(TaskCall.of(Flaky::picky, kind).withId(kind)));
		assertThat(app.awaitDeadLetters(3)).extracting(DeadLetter::taskId, DeadLetter::retries)
			.containsExactlyInAnyOrder(tuple("wrapped", 2), tuple("ignored", 0), tuple("other", 0));
	}

	@Test
	void waitingRetryHoldsNoSlot() {
		App app = this.apps.with(Flaky.class).set("chicory.worker.concurrency=1").start();
		TaskHandle<Void> waiting = app.enqueue(TaskCall.of(Flaky::askForRetry, Duration.ofHours(1)));
		await().until(() -> waiting.state() == TaskState.RETRY);
		assertThat(app.run(TaskCall.of(Flaky::failTimes, 0))).startsWith("0 spent");
		assertThat(app.admin().queue("default").scheduled()).isOne();
	}

	@Test
	void manualRetrySpendsRetriesEvenIfTheTaskSwallowsIt() {
		App app = this.apps.start(Flaky.class);
		assertThat(app.failureOf(TaskCall.of(Flaky::askForRetry, Duration.ZERO))).hasMessageContaining("had none left");
		assertThat(app.awaitDeadLetters(1).get(0).retries()).isEqualTo(3);
	}

	@Test
	void manualFailureSpendsNoRetry() {
		App app = this.apps.start(Flaky.class);
		assertThat(app.failureOf(TaskCall.of(Flaky::giveUp)).getRemoteMessage()).isEqualTo("card declined");
		assertThat(app.awaitDeadLetters(1).get(0).retries()).isZero();
	}

	@Test
	void atMostOnceTaskRetriesOnlyWhereItSaysSo() {
		App app = this.apps.with(Flaky.class).set("chicory.delivery-mode=at-most-once").start();
		app.enqueue(TaskCall.of(Flaky::failTimes, 1).withId("silent"));
		app.enqueue(TaskCall.of(Flaky::picky, "wrapped").withId("declared"));
		assertThat(app.awaitDeadLetters(2)).extracting(DeadLetter::taskId, DeadLetter::retries)
			.containsExactlyInAnyOrder(tuple("silent", 0), tuple("declared", 2));
	}

	@Test
	void replayedDeadLetterKeepsItsIdAndItsHandleFollows() {
		App app = this.apps.start(Flaky.class);
		TaskHandle<Integer> kept = app.enqueue(TaskCall.of(Flaky::needsRepair));
		TaskHandle<Integer> reset = app.enqueue(TaskCall.of(Flaky::needsRepair));
		app.awaitDeadLetters(2);
		app.bean(Flaky.class).repaired = true;
		assertThat(app.admin().replayDeadLetter("default", kept.id(), false)).isTrue();
		assertThat(app.admin().replayDeadLetter("default", reset.id(), true)).isTrue();
		assertThat(kept.get(TestTimeout.WAIT)).isEqualTo(3);
		assertThat(reset.get(TestTimeout.WAIT)).isZero();
		assertThat(app.admin().replayDeadLetter("default", kept.id(), true)).isFalse();
	}

	@Test
	void deadLettersAreDeletedOneByOneOrAll() {
		App app = this.apps.start(Flaky.class);
		List<TaskHandle<Void>> handles = app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Flaky::giveUp)));
		app.awaitDeadLetters(3);
		assertThat(app.admin().deleteDeadLetter("default", handles.get(1).id())).isTrue();
		assertThat(app.admin().purgeDeadLetters("default")).isEqualTo(2);
		assertThat(app.admin().countDeadLetters("default")).isZero();
	}

	@Test
	void listenersHearOfStoredChangesThoughAnotherThrows() {
		App app = this.apps.start(Flaky.class, ThrowingListener.class, RecordingListener.class);
		app.failureOf(TaskCall.of(Flaky::failTimes, 9));
		await().untilAsserted(() -> assertThat(app.bean(RecordingListener.class).heard).containsExactly("retry 1 in 10",
				"retry 2 in 20", "retry 3 in 40", "attempt 4 is DEAD_LETTERED"));
	}

	static class Flaky {

		volatile boolean repaired;

		@ChicoryTask
		String failTimes(TaskContext task, int times) throws IOException {
			if (task.retries() < times) {
				throw new IOException("attempt " + (task.retries() + 1));
			}
			return task.retries() + " spent, " + task.remainingRetries() + " left";
		}

		@ChicoryTask(
				retry = @Retry(maxRetries = 2, retryOn = IOException.class, ignoreOn = FileNotFoundException.class))
		void picky(String kind) throws IOException {
			switch (kind) {
				case "wrapped" -> throw new UncheckedIOException(new EOFException());
				case "ignored" -> throw new FileNotFoundException();
				default -> throw new IllegalStateException();
			}
		}

		@ChicoryTask
		void askForRetry(TaskContext task, Duration delay) {
			catchThrowable(() -> task.retry(delay));
		}

		@ChicoryTask
		void giveUp(TaskContext task) {
			task.fail(new IllegalStateException("card declined"));
		}

		@ChicoryTask
		int needsRepair(TaskContext task) {
			Assert.state(this.repaired, "broken");
			return task.retries();
		}

	}

	@Order(1)
	static class ThrowingListener implements TaskRetryListener, DeadLetterListener {

		@Override
		public void onRetry(TaskEvent.RetryScheduled event) {
			throw new AssertionError();
		}

		@Override
		public void onDeadLetter(TaskEvent.DeadLettered event) {
			throw new IllegalStateException();
		}

	}

	static class RecordingListener implements TaskRetryListener, DeadLetterListener {

		final List<String> heard = new CopyOnWriteArrayList<>();

		private final TaskClient tasks;

		RecordingListener(TaskClient tasks) {
			this.tasks = tasks;
		}

		@Override
		public void onRetry(TaskEvent.RetryScheduled event) {
			this.heard.add("retry " + event.retries() + " in " + event.delay().toMillis());
		}

		@Override
		public void onDeadLetter(TaskEvent.DeadLettered event) {
			this.heard
				.add(event.cause().getMessage() + " is " + this.tasks.handle(event.taskId(), Object.class).state());
		}

	}

}
