package io.chicory.internal.client;

import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.CommandLineRunner;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryTask;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskValidationException;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.tuple;

/**
 * Tests that unique and debounced calls are deduplicated, and which arguments count as
 * equal.
 */
class UniqueTaskTests {

	private static final Duration HOUR = Duration.ofHours(1);

	@AutoClose
	private final Apps apps = new Apps();

	private final BasicTasks chores = new BasicTasks();

	private static TaskCall<String> echo(String text) {
		return TaskCall.of(BasicTasks::echo, text);
	}

	@ParameterizedTest
	@EnumSource
	void duplicateFollowsTheOwnerUntilThatEnds(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.chores);
		TaskCall<Integer> call = TaskCall.of(BasicTasks::hold).unique();
		TaskHandle<Integer> owner = app.enqueue(call);
		this.chores.latch.awaitCallers(1);
		TaskHandle<Integer> duplicate = app.enqueue(call.withId("unused"));
		assertThat(List.of(owner, duplicate)).extracting(TaskHandle::id, TaskHandle::isDuplicate, TaskHandle::state)
			.containsExactly(tuple(owner.id(), false, TaskState.STARTED), tuple(owner.id(), true, TaskState.STARTED));
		this.chores.latch.open();
		assertThat(duplicate.get(TestTimeout.WAIT)).isZero();
		app.run(call);
		assertThat(this.chores.latch.callers()).isEqualTo(2);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void keyIsFreeAfterAFailureOrACancellation(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.chores, "chicory.worker.use-dead-letter-queue=false");
		TaskCall<Integer> call = TaskCall.of(BasicTasks::hold).unique("key");
		app.failureOf(call.withTimeout(Duration.ofMillis(1)).withRetry(RetryPolicy.defaults().withMaxRetries(0)));
		for (int i = 0; i < 2; i++) {
			assertThat(app.enqueue(call.withDelay(HOUR)).isDuplicate()).isFalse();
			assertThat(app.enqueue(call).cancel()).isTrue();
		}
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void keysInOneBatchArePerTaskQueueAndKind(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.chores);
		List<TaskHandle<Object>> handles = app.tasks()
			.enqueueAll(List.of(echo("first").unique("k"), echo("second").unique("k"),
					TaskCall.named("repeat", "alias").unique("k"), echo("x").unique("k").withQueue("other"),
					TaskCall.of(BasicTasks::hold).unique("k").withDelay(HOUR), echo("x").debounce("k", HOUR),
					echo("k").unique(), echo("x").unique("K")));
		assertThat(handles).extracting(TaskHandle::isDuplicate)
			.containsExactly(false, true, true, false, false, false, false, false);
		assertThat(handles.get(1).get(TestTimeout.WAIT)).isEqualTo("first");
	}

	@ParameterizedTest
	@EnumSource
	void debounceRunsOnceWithTheLatestArguments(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.chores);
		TaskHandle<String> first = app.enqueue(echo("one").debounce("k", HOUR));
		app.tasks().enqueueAll(List.of(echo("two").debounce("k", HOUR), echo("three").debounce("k", HOUR)));
		TaskHandle<String> last = app.enqueue(echo("four").debounce("k", Duration.ofMillis(20)));
		assertThat(last.id()).isEqualTo(first.id());
		assertThat(first.get(TestTimeout.WAIT)).isEqualTo("four");
		assertThat(this.chores.done).containsExactly("four");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void throttledTaskKeepsItsKeyAndCanBeDebounced(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.chores, "chicory.limits.one.concurrency=1",
				"chicory.tasks[hold].limit=one", "chicory.tasks[echo].limit=one");
		app.enqueue(TaskCall.of(BasicTasks::hold));
		this.chores.latch.awaitCallers(1);
		Stream.of(echo("stale").debounce("k", Duration.ZERO), echo("kept").unique("k"), echo("dropped").unique("k"))
			.forEach(app::enqueue);
		TaskHandle<String> last = app.enqueue(echo("latest").debounce("k", Duration.ZERO));
		assertThat(app.admin().queue("default").throttled()).isEqualTo(2);
		this.chores.latch.open();
		last.get(TestTimeout.WAIT);
		assertThat(this.chores.done).containsExactly("kept", "latest");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void callFromAnotherProcessFindsTheOwner() {
		App app = this.apps.with(ExecutionLog.class, Shapes.class).producerOnly().start();
		TaskHandle<Void> owner = app.enqueue(OtherProcess.CALL);
		assertThat(this.apps.with(ExecutionLog.class, OtherProcess.class).fork().awaitExit()).isZero();
		assertThat(app.bean(ExecutionLog.class).lines()).containsExactly(owner.id());
	}

	@Test
	void keyIsTakenOnlyAtTheCommit() {
		App app = this.apps.with(TransactionTests.Database.class, BasicTasks.class).producerOnly().start();
		TransactionTemplate transactions = new TransactionTemplate(app.bean(PlatformTransactionManager.class));
		transactions.executeWithoutResult((status) -> {
			app.enqueue(echo("rolled back").unique("k"));
			status.setRollbackOnly();
		});
		TestWorkers.awaitNothingLeft(this.apps);
		TaskHandle<String> owner = app.enqueue(echo("owner").unique("k"));
		TaskHandle<String> held = transactions.execute((status) -> app.enqueue(echo("late").unique("k")));
		assertThat(held).extracting(TaskHandle::id, TaskHandle::isDuplicate).containsExactly(owner.id(), true);
		this.apps.start(BasicTasks.class);
		assertThat(held.get(TestTimeout.WAIT)).isEqualTo("owner");
	}

	@Test
	void lostReplyChangesNoEnqueueResult() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared());
				App app = this.apps.with(BasicTasks.class)
					.producerOnly()
					.set("chicory.broker.redis.url=" + proxy.url())
					.start()) {
			TaskHandle<String> waiting = app.enqueue(echo("early").debounce("k", HOUR));
			proxy.dropReplyTo("unlucky");
			List<TaskHandle<String>> handles = app.tasks()
				.enqueueAll(List.of(echo("unlucky").unique(), echo("unlucky").unique(),
						echo("late").debounce("k", Duration.ZERO)));
			assertThat(proxy.droppedReplies()).isOne();
			assertThat(handles).extracting(TaskHandle::id, TaskHandle::isDuplicate)
				.containsExactly(tuple(handles.get(0).id(), false), tuple(handles.get(0).id(), true),
						tuple(waiting.id(), true));
			BasicTasks worker = this.apps.start(BasicTasks.class).bean(BasicTasks.class);
			TestWorkers.awaitNothingLeft(this.apps);
			assertThat(worker.done).containsExactlyInAnyOrder("unlucky", "late");
		}
	}

	@Test
	void orderOfMapsAndSetsDoesNotMatterButThatOfListsDoes() {
		App app = this.apps.with(Shapes.class).producerOnly().start();
		App appWithoutTheTask = this.apps.start();
		Map<String, Set<Long>> forward = new TreeMap<>(Map.of("a/b", ordered(1L, 17L), "0", ordered(2L, 18L)));
		Map<String, Set<Long>> backward = new TreeMap<>(Map.of("a/b", ordered(17L, 1L), "0", ordered(18L, 2L)))
			.descendingMap();
		assertThat(List.of(app.enqueue(TaskCall.of(Shapes::tags, forward, List.of(1, 2)).unique()),
				app.enqueue(TaskCall.of(Shapes::tags, backward, List.of(1, 2)).unique()),
				app.enqueue(TaskCall
					.named("Shapes.tags", Map.of("0", List.of(18, 2), "a/b", List.of(1, 17)), List.of(1L, 2L))
					.unique()),
				appWithoutTheTask.enqueue(TaskCall.named("Shapes.tags", backward, List.of(1, 2)).unique()),
				app.enqueue(TaskCall.of(Shapes::tags, forward, List.of(2, 1)).unique())))
			.extracting(TaskHandle::isDuplicate)
			.containsExactly(false, true, true, true, false);
	}

	@Test
	void subtypesWithTheSameFieldsDifferWhereverTheyAre() {
		App app = this.apps.with(Shapes.class).producerOnly().start();
		List<TaskCall<Void>> calls = Stream.<Pet>of(new Cat("Tom"), new Dog("Tom"), new Dog("Rex"))
			.flatMap((pet) -> Stream.of(TaskCall.of(Shapes::pets, pet, Set.<Pet>of(), Set.<List<Pet>>of()),
					TaskCall.of(Shapes::pets, (Pet) null, Set.of(pet), Set.<List<Pet>>of()),
					TaskCall.of(Shapes::pets, (Pet) null, Set.<Pet>of(), Set.of(List.of(pet)))))
			.map(TaskCall::unique)
			.toList();
		assertThat(app.tasks().<Void>enqueueAll(calls)).extracting(TaskHandle::isDuplicate).containsOnly(false);
		assertThat(app.tasks().<Void>enqueueAll(calls)).extracting(TaskHandle::isDuplicate).containsOnly(true);
	}

	@Test
	void setsWithinSetsAreSortedToo() {
		App app = this.apps.with(Shapes.class).producerOnly().start();
		assertThat(Stream
			.of(ordered(ordered(1, 4), ordered(2, 3)), ordered(ordered(3, 2), ordered(4, 1)),
					ordered(ordered(1, 2), ordered(3, 4)))
			.map((groups) -> app.enqueue(TaskCall.of(Shapes::groups, groups).unique()).isDuplicate()))
			.containsExactly(false, true, false);
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "inputs" })
	void argumentsThatDoNotFitAreRefusedWithTheCause(String validation) {
		App app = this.apps.with(Shapes.class).producerOnly().set("chicory.validation-mode=" + validation).start();
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.named("Shapes.groups", "text").unique()))
			.withMessageContainingAll("Shapes.groups", "argument 1");
	}

	private static <T> Set<T> ordered(T first, T second) {
		return new LinkedHashSet<>(List.of(first, second));
	}

	@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
	@JsonSubTypes({ @JsonSubTypes.Type(Cat.class), @JsonSubTypes.Type(Dog.class) })
	interface Pet {

	}

	record Cat(String name) implements Pet {
	}

	record Dog(String name) implements Pet {
	}

	static class Shapes {

		@ChicoryTask
		void tags(Map<String, Set<Long>> tags, List<Integer> order) {
		}

		@ChicoryTask
		void pets(Pet pet, Set<Pet> pets, Set<List<Pet>> litters) {
		}

		@ChicoryTask
		void groups(Set<Set<Integer>> groups) {
		}

	}

	record OtherProcess(TaskClient tasks, ExecutionLog log) implements CommandLineRunner {

		// Each JVM gives these maps and sets an order of its own.
		static final TaskCall<Void> CALL = TaskCall
			.of(Shapes::tags, Map.of("a", Set.of(1L, 2L, 3L, 4L), "b", Set.of(5L), "c", Set.of(6L)), List.of(1))
			.unique();

		@Override
		public void run(String... args) {
			this.log.add(this.tasks.enqueue(CALL).id());
		}

	}

}
