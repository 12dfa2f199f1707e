package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.StoreException;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks the scripts' fast paths for plain tasks, and the cases in which those must give
 * way to the full paths.
 */
class FastPathTests extends ProxiedStoreFixture {

	FastPathTests() {
		super(LONG);
	}

	@Test
	void tasksOfEachPriorityAreAppendedToTheirOwnStream() {
		enqueue(plain("low", Priority.LOW));
		enqueue(plain("normal", Priority.NORMAL));
		enqueue(plain("high", Priority.HIGH));
		enqueue(plain("lower", Priority.LOW), plain("higher", Priority.HIGH));
		assertThat(Stream.of("low", "normal", "high").map(this::state)).containsOnly(TaskState.PENDING);
		assertThat(consumer().fetch(9)).extracting((task) -> text(task.indexKey()) + " " + task.priority())
			.containsExactly("high HIGH", "higher HIGH", "normal NORMAL", "low LOW", "lower LOW");
	}

	@Test
	void repeatAfterItsCachedReplyIsEvictedStoresOneTask() {
		enqueue(plain("warm", Priority.NORMAL));
		this.proxy.dropReplyTo("data of once",
				() -> this.redis.keys(this.stores.prefix + ":memo:*").forEach(this.redis::del));
		assertThat(enqueue(plain("once", Priority.NORMAL))).containsExactly(true);
		assertThat(this.proxy.droppedReplies()).isOne();
		assertThat(ids(consumer().fetch(9))).containsExactly("warm", "once");
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 3 })
	void repeatAfterALostReplyStoresEachTaskOnce(int count) {
		// Redis has then cached the script, so the reply that is lost is the script's
		// own.
		enqueue(plainTasks("warm", count));
		this.proxy.dropReplyTo("data of once 0", () -> {
		});
		assertThat(enqueue(plainTasks("once", count))).hasSize(count).containsOnly(true);
		assertThat(this.proxy.droppedReplies()).isOne();
		assertThat(ids(consumer().fetch(9))).hasSize(2 * count).doesNotHaveDuplicates();
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 3 })
	void indexOfTheWrongTypeFailsAnEnqueueBeforeItWrites(int count) {
		this.redis.set(this.stores.prefix + ":tasks:" + QUEUE, "not a hash");
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(plainTasks("task", count)));
		assertThat(this.redis.xlen(this.stores.prefix + ":stream:" + QUEUE)).isZero();
	}

	@Test
	void tasksFarApartAmongRunningOnesEndTogether() {
		enqueue(IntStream.range(0, 30).mapToObj((i) -> plain("task " + i, Priority.NORMAL)).toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		List<Delivery> held = consumer.fetch(30);
		assertThat(consumer.poll(0, success(held.get(29), "29"), success(held.get(0), "0")).settlementResults())
			.containsOnly(new SettlementResult.Applied());
		assertThat(storedValue("task 29")).isEqualTo("29");
		assertThat(depth().running()).isEqualTo(28);
	}

	@Test
	void eachOfAMixedBatchGetsItsOwnSettlementResultAlsoInARepeat() {
		enqueue(plain("urgent", Priority.HIGH), plain("dies", Priority.NORMAL), plain("cancelled", Priority.NORMAL),
				plain("quiet", Priority.NORMAL), plain("usual", Priority.NORMAL));
		TestConsumer consumer = consumer();
		List<Delivery> held = consumer.fetch(5);
		cancel("cancelled");
		Settlement[] batch = { deadLetter(held.get(1)), success(held.get(2), "2"), success(held.get(0), "0"),
				new Settlement.Finish(held.get(3), "quiet", null, null), success(held.get(4), "4") };
		List<SettlementResult> results = consumer.poll(0, batch).settlementResults();
		assertThat(results).hasExactlyElementsOfTypes(SettlementResult.Applied.class, SettlementResult.LeaseLost.class,
				SettlementResult.Applied.class, SettlementResult.Applied.class, SettlementResult.Applied.class);
		assertThat(consumer.repeatPoll(0, batch).settlementResults()).isEqualTo(results);
		assertThat(Stream.of("urgent", "usual").map(this::storedValue)).containsExactly("0", "4");
		assertThat(Stream.of("dies", "cancelled", "quiet").map(this::state)).containsExactly(TaskState.DEAD_LETTERED,
				TaskState.CANCELLED, TaskState.UNKNOWN);
	}

	@Test
	void fetchOfLargeTasksStopsEarlyAndAsksTheWorkerBack() {
		enqueue(IntStream.range(0, 100)
			.mapToObj((i) -> plain("task " + i, Priority.NORMAL).withData(new byte[40_000]))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		PollResult first = consumer.poll(100);
		assertThat(first.deliveries()).hasSize(32);
		assertThat(first.nextDue()).isZero();
		assertThat(ids(consumer.fetch(1))).containsExactly("task 32");
	}

	@Test
	void cancelledResultDoesNotSpeakForANewTaskWhoseEnqueueWasNotConfirmed() {
		this.backend = this.stores.backend(this.stores.connect(TestRedis.shared().url() + "/1"), LONG);
		this.broker = this.stores.broker(this.stores.connect(this.proxy.url()),
				new BrokerSettings(LONG, 0, 0, Duration.ofHours(1)), this.backend);
		enqueue(task("a"));
		cancel("a");
		this.proxy.dropReplyTo("second use", this.proxy::goDown);
		assertThatExceptionOfType(StoreException.class)
			.isThrownBy(() -> enqueue(task("a").withData(bytes("second use"))));
		this.proxy.comeUp();
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Finish(consumer.next(), "a", null, null));
		assertThat(state("a")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void followUpOfANewerReleaseIsLeftForIt() {
		String followUps = this.stores.prefix + ":errands:" + QUEUE;
		this.redis.hset(followUps, "xa", "0000000000000001\n");
		this.redis.hset(followUps, "cb", "0000000000000001\n");
		TestConsumer consumer = consumer();
		await().until(() -> {
			consumer.recover();
			return !this.redis.hexists(followUps, "cb");
		});
		assertThat(this.redis.hkeys(followUps)).containsExactly("xa");
	}

	private static NewTask[] plainTasks(String name, int count) {
		return IntStream.range(0, count)
			.mapToObj((i) -> plain(name + " " + i, Priority.NORMAL))
			.toArray(NewTask[]::new);
	}

	private static NewTask plain(String id, Priority priority) {
		return new NewTask(id, false, priority, Duration.ZERO, null, bytes("data of " + id), null, null);
	}

}
