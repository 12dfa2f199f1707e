package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a task keeps its priority on every way back into its queue, as part of the
 * {@link StoreContract}.
 */
public abstract class PriorityContract extends UniqueContract {

	private static NewTask ready(String id, Priority priority) {
		return task(id, priority, Duration.ZERO);
	}

	private static NewTask throttled(String id, Priority priority) {
		return new NewTask(id, true, priority, Duration.ZERO, null, bytes(id), null,
				new PermitRequest(new Limit("many", 0, 0, Duration.ZERO, 9), "", 1));
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 99 })
	void releasedTasksWaitBehindHigherPrioritiesAndAheadOfTheirOwnBacklog(int fetchSize) {
		enqueue(ready("low 1", Priority.LOW), ready("low 2", Priority.LOW), ready("normal", Priority.NORMAL),
				ready("high", Priority.HIGH), ready("low backlog", Priority.LOW));
		TestConsumer consumer = consumer();
		List<Delivery> prefetched = consumer.fetch(4);
		enqueue(throttled("normal backlog", Priority.NORMAL));
		consumer.poll(0,
				prefetched.stream().map((task) -> new Settlement.Release(task, false)).toArray(Settlement[]::new));
		enqueue(ready("new high", Priority.HIGH));
		assertThat(depth().ready()).isEqualTo(7);
		assertThat(depth().oldestReady()).isLessThan(LONG);
		assertThat(state("low 1")).isEqualTo(TaskState.PENDING);
		assertThat(consumer.poll(0).nextDue()).isNull();
		assertThat(ids(Stream.generate(() -> consumer.fetch(fetchSize)).limit(7).flatMap(List::stream).toList()))
			.containsExactly("high", "new high", "normal", "normal backlog", "low 1", "low 2", "low backlog");
	}

	@Test
	void releasedTaskWakesAnIdleWorkerAndHidesNoDelayedTask() {
		TestConsumer consumer = listeningConsumer();
		enqueue(ready("released", Priority.LOW));
		Delivery delivery = consumer.next();
		consumer.delegate.watchForReadyTask();
		consumer.notifications.clear();
		consumer.settle(new Settlement.Release(delivery, false));
		await().until(() -> !consumer.notifications.isEmpty());
		enqueue(task("delayed", Priority.HIGH, Duration.ofMillis(1)));
		await().until(() -> depth().ready() == 2);
		assertThat(ids(consumer.fetch(9))).containsExactly("delayed", "released");
	}

	@Test
	void onceReleasedTaskKeepsItsPriorityThroughEveryOtherWayBack() {
		TestConsumer consumer = consumer();
		List<Function<Delivery, Settlement>> waysBack = List.of((task) -> new Settlement.Release(task, true),
				(task) -> new Settlement.RetryLater(task, "low", Duration.ZERO, task.data()),
				(task) -> new Settlement.Postpone(task, "low", Duration.ZERO, Instant.ofEpochSecond(1)),
				(task) -> new Settlement.Suspend(task, null), StoreFixture::deadLetter);
		enqueue(ready("low", Priority.LOW));
		Delivery low = consumer.next();
		for (int i = 0; i < waysBack.size(); i++) {
			consumer.settle(new Settlement.Release(low, false));
			consumer.settle(waysBack.get(i).apply(consumer.next()));
			deadLetters().forEach((dead) -> this.broker.deadLetters().replay(dead, dead.data()).join());
			enqueue(ready("normal " + i, Priority.NORMAL));
			assertThat(consumer.next().priority()).isEqualTo(Priority.NORMAL);
			low = consumer.next();
			assertThat(low.priority()).isEqualTo(Priority.LOW);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void deadWorkersTasksWaitWhileAHigherPriorityIsReady(boolean limited) {
		enqueue(ready("released", Priority.LOW), ready("low", Priority.LOW));
		TestConsumer dead = consumer();
		assertThat(dead.poll(2, new Settlement.Release(dead.next(), false)).deliveries()).hasSize(2);
		enqueue(ready("normal", Priority.NORMAL));
		dead.next();
		enqueue(limited ? throttled("new", Priority.NORMAL) : ready("new", Priority.NORMAL));
		TestConsumer successor = consumer();
		RecoveryResult first = await().until(successor::recover, (result) -> !result.deliveries().isEmpty());
		assertThat(ids(first.deliveries())).containsExactly("normal");
		assertThat(first.moreExpired()).isFalse();
		successor.poll(0, success(first.deliveries().get(0), "1"), success(successor.next(), "1"));
		assertThat(ids(await().until(() -> successor.recover().deliveries(), (claimed) -> !claimed.isEmpty())))
			.containsExactlyInAnyOrder("released", "low");
	}

}
