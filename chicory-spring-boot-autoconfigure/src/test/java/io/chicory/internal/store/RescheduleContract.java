package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Tests moving a task that waits for a time, as part of the {@link StoreContract}. */
public abstract class RescheduleContract extends ScheduleContract {

	protected Optional<Instant> reschedule(String id, Instant dueAt) {
		return this.broker.reschedule(id, QUEUE, dueAt, null).join();
	}

	protected boolean runNow(String id) {
		return reschedule(id, Instant.MIN).isPresent();
	}

	@Test
	void delayedTaskAndRetryAreMovedOnceAndKeepTheirPriority() {
		enqueue(task("retry", Priority.LOW, Duration.ZERO), task("delayed", Priority.HIGH, LONG));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.RetryLater(consumer.next(), "retry", LONG, bytes("second attempt")));

		assertThat(Stream.of("retry", "delayed", "retry", "delayed").map(this::runNow)).containsExactly(true, true,
				false, false);

		assertThat(state("retry")).isEqualTo(TaskState.PENDING);
		assertThat(consumer.fetch(9)).map((delivery) -> delivery.priority() + " " + text(delivery.data()))
			.containsExactly("HIGH data of delayed", "LOW second attempt");
	}

	@Test
	void taskThatIsMovedToALaterTimeKeepsItsState() {
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.RetryLater(consumer.next(), "a", LONG, bytes("again")));
		Instant later = Instant.now().plus(Duration.ofDays(9)).truncatedTo(ChronoUnit.SECONDS);

		assertThat(reschedule("a", later)).contains(later);
		assertThat(reschedule("a", later)).contains(later);

		TaskStatus.Live live = (TaskStatus.Live) this.broker.find("a", QUEUE, true).join();
		assertThat(live.state()).isEqualTo(TaskState.RETRY);
		assertThat(live.snapshot().time()).isEqualTo(later);
	}

	@Test
	void taskThatDoesNotWaitForATimeIsNotMoved() {
		enqueue(task("running"), task("dead"), task("done"), task("released"));
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(4);
		consumer.poll(0, deadLetter(taken.get(1)), success(taken.get(2), "1"),
				new Settlement.Release(taken.get(3), false));
		enqueue(task("ready"), limited("throttled", ONE_AT_A_TIME, ""));

		assertThat(List.of("running", "dead", "done", "released", "ready", "throttled", "unknown"))
			.allSatisfy((id) -> assertThat(reschedule(id, Instant.now().plus(LONG))).isEmpty());
		assertThat(ids(consumer.fetch(9))).containsExactlyInAnyOrder("released", "ready", "throttled");
	}

	@Test
	void movedSleepHasTheNewDeadlineInItsJournalAndEndsWithIt() {
		start("a").suspend("sleep nap", 1, LONG);
		Instant later = Instant.now().plus(Duration.ofDays(9)).truncatedTo(ChronoUnit.SECONDS);

		assertThat(reschedule("a", later)).contains(later);
		assertThat(entry("a", "sleep nap").waitState().deadline()).isEqualTo(later);
		assertThat(state("a")).isEqualTo(TaskState.WAITING);

		assertThat(runNow("a")).isTrue();
		assertThat(take(QUEUE).openWait("sleep nap", 1, LONG).over()).isTrue();
	}

	@Test
	void workflowThatWaitsForAnythingButASleepIsNotMoved() {
		for (String wait : List.of("signal sleep x", "approval x", "call x")) {
			RunningTask run = start(wait);
			run.openWait("sleep before", 1, Duration.ZERO);
			run.suspend(wait, 1, LONG);
			assertThat(runNow(wait)).isFalse();
		}
		RunningTask run = start("room");
		run.openWait("sleep before", 1, Duration.ZERO);
		this.broker.journals().awaitRoom(run.lease, "call x", "other", 0).join();
		run.settle(new Settlement.Suspend(run.delivery, Instant.now().plus(LONG)));

		assertThat(runNow("room")).isFalse();
		assertThat(consumer().fetch(9)).isEmpty();
	}

	@Test
	void movedRetryStillHasItsTurnAndNeedsAPermit() {
		enqueue(limited("first", ONE_AT_A_TIME, ""), limited("second", ONE_AT_A_TIME, ""));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.RetryLater(consumer.next(), "first", LONG, bytes("again")));
		reschedule("first", Instant.now().plus(LONG.multipliedBy(2)));
		assertThat(consumer.fetch(9)).isEmpty();

		assertThat(runNow("first")).isTrue();

		List<Delivery> taken = consumer.fetch(9);
		assertThat(ids(taken)).containsExactly("first");
		assertThat(taken.get(0).holdsPermit()).isTrue();
	}

	@Test
	void moveToAnEarlierTimeNotifiesWorkers() {
		enqueue(task("a", Priority.NORMAL, LONG));
		TestConsumer consumer = listeningConsumer();
		consumer.notifications.clear();

		runNow("a");

		await().until(() -> consumer.notifications.contains("schedule"));
	}

	@Test
	void moveRewritesOnlyTheMessageThatTheCallerRead() {
		enqueue(task("a", Priority.HIGH, LONG), task("b", Priority.LOW, LONG));
		MessageRewrite rewrite = new MessageRewrite(bytes("data of a"), bytes("rewritten"));

		Stream.of("a", "b").forEach((id) -> this.broker.reschedule(id, QUEUE, Instant.EPOCH, rewrite).join());

		assertThat(consumer().fetch(9)).map((delivery) -> delivery.priority() + " " + text(delivery.data()))
			.containsExactly("HIGH rewritten", "LOW data of b");
	}

}
