package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Tests the deadlines of tasks with an expiry, as part of the {@link StoreContract}. */
public abstract class ExpiryContract extends RescheduleContract {

	private static final Duration SHORT = Duration.ofMillis(1);

	/** An expiry that has run out even for a task that is delayed for {@link #LONG}. */
	private static final Duration OVER = LONG.multipliedBy(-2);

	private List<String> overdue() {
		return this.broker.expiries().listOverdue(QUEUE, 99).join();
	}

	private boolean expire(String id) {
		byte[] result = TaskResult.failure(TaskState.CANCELLED, new StoredError("Expired", "late", "")).encode(id);
		return this.broker.expiries().expire(QUEUE, id, result).join();
	}

	private ExpiryStore.StartResult start(TestConsumer consumer, Delivery delivery) {
		return this.broker.expiries().start(consumer.lease(delivery)).join();
	}

	@Test
	void overdueTaskExpiresOnceWhereverItWaitsAndFreesItsId() {
		enqueue(task("leased").withExpiry(OVER));
		TestConsumer consumer = consumer();
		Delivery leased = consumer.next();
		enqueue(task("ready").withExpiry(OVER), task("delayed", Priority.LOW, LONG).withExpiry(OVER),
				limited("throttled", ONE_AT_A_TIME, "").withExpiry(OVER), task("in time").withExpiry(LONG),
				task("plain"));
		List<String> late = List.of("leased", "ready", "delayed", "throttled");
		assertThat(overdue()).containsExactlyInAnyOrderElementsOf(late);
		assertThat(consumer.recover().anyOverdue()).isTrue();

		assertThat(late).allMatch(this::expire)
			.noneMatch(this::expire)
			.map(this::state)
			.containsOnly(TaskState.CANCELLED);

		assertThat(List.of("in time", "plain", "unknown")).noneMatch(this::expire);
		assertThat(start(consumer, leased)).isEqualTo(ExpiryStore.StartResult.LEASE_LOST);
		assertThat(enqueue(task("ready"))).containsExactly(true);
		assertThat(consumer.recover().anyOverdue()).isFalse();
		assertThat(ids(consumer.fetch(9))).containsExactly("in time", "plain", "ready");
	}

	@Test
	void expiryCountsFromTheDueTime() {
		enqueue(task("delayed", Priority.NORMAL, LONG).withExpiry(SHORT), withEta("past", Instant.MIN).withExpiry(LONG),
				withEta("recent", Instant.now().minusSeconds(60)).withExpiry(LONG),
				withEta("future", Instant.now().plus(LONG)).withExpiry(SHORT), task("now").withExpiry(SHORT));

		await().untilAsserted(() -> assertThat(overdue()).containsExactly("past", "now"));
	}

	private static NewTask withEta(String id, Instant eta) {
		return new NewTask(id, true, Priority.NORMAL, Duration.ZERO, eta, bytes(id), null, null);
	}

	@Test
	void deadlineMovesWithItsTask() {
		enqueue(task("later", Priority.NORMAL, LONG).withExpiry(OVER),
				task("sooner", Priority.NORMAL, LONG).withExpiry(SHORT), task("none", Priority.NORMAL, LONG));

		reschedule("later", Instant.now().plus(Duration.ofDays(1)));
		runNow("none");
		runNow("sooner");

		await().untilAsserted(() -> assertThat(overdue()).containsExactly("sooner"));
	}

	@Test
	void deadlineOfATaskThatAWorkerDidNotKnowStaysWhenTheTaskIsMoved() {
		enqueue(task("a").withExpiry(LONG));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Postpone(consumer.next(), "a", Duration.ofDays(1), Instant.now()));

		assertThat(runNow("a")).isTrue();

		assertThat(overdue()).isEmpty();
	}

	@Test
	void taskStartsOnlyInTimeAndThenHasNoDeadline() {
		enqueue(task("late").withExpiry(OVER), task("a").withExpiry(LONG));
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(2);

		assertThat(start(consumer, taken.get(0))).isEqualTo(ExpiryStore.StartResult.OVERDUE);
		assertThat(start(consumer(), taken.get(1))).isEqualTo(ExpiryStore.StartResult.LEASE_LOST);
		assertThat(List.of(start(consumer, taken.get(1)), start(consumer, taken.get(1))))
			.containsOnly(ExpiryStore.StartResult.ALLOWED);

		// This move would bring a remaining deadline into the past.
		consumer.settle(new Settlement.Postpone(taken.get(1), "a", Duration.ofDays(1), null));
		runNow("a");
		assertThat(overdue()).containsExactly("late");
	}

	@Test
	void taskThatWasHeldButNeverStartedKeepsItsDeadline() {
		enqueue(task("released").withExpiry(OVER), task("recovered").withExpiry(OVER));
		TestConsumer dead = consumer();
		dead.settle(new Settlement.Release(dead.fetch(2).get(0), false));
		TestConsumer consumer = consumer();

		assertThat(start(consumer, consumer.next())).isEqualTo(ExpiryStore.StartResult.OVERDUE);
		assertThat(start(consumer, consumer.awaitRecovered())).isEqualTo(ExpiryStore.StartResult.OVERDUE);
	}

	@Test
	void expiredTaskGivesBackItsPermitAndItsUseOfKeyAndTotal() {
		Limit once = new Limit("once", 1, 1, LONG, 1, new Limit("once", 1, 1, LONG, 1));
		enqueue(limited("late", once, "").withExpiry(OVER), limited("next", once, ""));
		TestConsumer consumer = consumer(once);
		assertThat(ids(consumer.fetch(9))).containsExactly("late");

		assertThat(expire("late")).isTrue();

		assertThat(ids(consumer.fetch(9))).containsExactly("next");
	}

	@Test
	void expiredTaskFreesItsUniqueKeyAndADebouncedCallReplacesTheDeadline() {
		enqueue(withKey("unique", false).withExpiry(OVER), withKey("debounced", true).withExpiry(OVER));
		assertThat(enqueue(withKey("duplicate", false).withExpiry(LONG), withKey("replacement", true)))
			.containsOnly(false);
		assertThat(overdue()).containsExactly("unique");

		expire("unique");

		assertThat(enqueue(withKey("again", false))).containsExactly(true);
	}

	private static NewTask withKey(String id, boolean debounced) {
		return new NewTask(id, false, Priority.NORMAL, LONG, null, bytes(id),
				new UniqueKey("key " + debounced, debounced), null);
	}

	@Test
	void parentLearnsWhyItsChildWasCancelled() {
		RunningTask parent = start("p");
		this.broker.journals()
			.enqueueChildren(parent.lease, "call", "group", QUEUE, Map.of("0", task("child").withExpiry(OVER)))
			.join();
		parent.suspend("call", 1, null);

		expire("child");

		assertThat(take(QUEUE).lease.taskId()).isEqualTo("p");
		assertThat(TaskResult.decode("child", bytes(inputValues("p", "call").get(0))).failure().type())
			.isEqualTo("Expired");
	}

	@Test
	void cancelledOrDeadLetteredTaskLeavesNoDeadline() {
		enqueue(task("dead").withExpiry(OVER), task("cancelled").withExpiry(OVER));
		TestConsumer consumer = consumer();

		consumer.settle(deadLetter(consumer.next()));
		cancel("cancelled");

		assertThat(overdue()).isEmpty();
	}

	@Test
	void onlyADeadlineThatHasComeIsDiscarded() {
		enqueue(task("late").withExpiry(OVER), task("delayed", Priority.NORMAL, LONG).withExpiry(SHORT));

		Stream.of("late", "delayed").forEach((id) -> this.broker.expiries().discardOverdue(QUEUE, id).join());
		runNow("delayed");

		await().untilAsserted(() -> assertThat(overdue()).containsExactly("delayed"));
		assertThat(state("late")).isEqualTo(TaskState.PENDING);
	}

	@Test
	void pausedQueueWithAnOverdueTaskIsNotIdle() {
		this.broker.inspector().setPaused(QUEUE, true).join();
		enqueue(task("in time").withExpiry(LONG));
		QueueConsumer consumer = consumer().delegate;
		assertThat(consumer.checkIdle(LONG).join().idle()).isTrue();

		enqueue(task("late").withExpiry(OVER));

		assertThat(consumer.checkIdle(LONG).join().idle()).isFalse();
	}

}
