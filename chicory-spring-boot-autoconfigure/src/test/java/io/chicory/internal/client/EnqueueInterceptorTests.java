package io.chicory.internal.client;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueInterceptor;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.TaskIds;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestDatabases;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

/**
 * Tests which calls an {@link EnqueueInterceptor} sees, and what happens when it refuses,
 * spoils or adds a call.
 */
class EnqueueInterceptorTests {

	private static final int QUEUE_CAP = 5;

	private static final Duration HOURLY = Duration.ofHours(1);

	private static final TaskCall<String> TRAIL = TaskCall.of(Jobs::trail);

	private static final Apps apps = new Apps();

	private static App app;

	private final Interceptors interceptors = app.bean(Interceptors.class);

	private final TaskSchedules schedules = app.bean(TaskSchedules.class);

	@BeforeAll
	static void start() {
		app = apps.with(Interceptors.class, Jobs.class, TestDatabases.Jdbc.class)
			.set("spring.datasource.url=" + TestDatabases.h2(), "chicory.outbox.enabled=true",
					"chicory.outbox.initialize-schema=true", "chicory.outbox.table=outbox_" + TaskIds.next(),
					"chicory.broker.redis.max-stream-length=" + QUEUE_CAP, "chicory.worker.queue=default,children")
			.start();
	}

	@AfterAll
	static void stop() {
		apps.close();
	}

	@BeforeEach
	void reset() {
		this.interceptors.seen.clear();
		this.interceptors.change = UnaryOperator.identity();
	}

	@Test
	void eachWayToEnqueuePassesTheInterceptorsOnceInOrderOnTheCallersThread() {
		List<TaskHandle<String>> bulk = app.tasks().enqueueAll(List.of(TRAIL, TRAIL));
		assertThat(bulk).extracting((handle) -> handle.get(TestTimeout.WAIT)).containsExactly("ab", "ab");
		assertThat(List.of(app.enqueue(TRAIL), app.tasks().enqueueAsync(TRAIL).join(), app.admin().enqueue(TRAIL),
				transaction().execute((status) -> app.enqueue(TRAIL))))
			.extracting((handle) -> handle.get(TestTimeout.WAIT))
			.containsOnly("ab");
		assertThat(this.interceptors.seen).extracting(Seen::thread).hasSize(6).containsOnly(Thread.currentThread());
	}

	@Test
	void callInATransactionHasTheContextOfItsEnqueueAndNotOfTheCommit() {
		TaskHandle<Map<String, String>> handle = transaction().execute((status) -> {
			giveTenant("acme");
			TaskHandle<Map<String, String>> enqueued = app.enqueue(TaskCall.of(Jobs::headers));
			giveTenant("other");
			return enqueued;
		});
		assertThat(handle.get(TestTimeout.WAIT)).containsEntry("tenant", "acme");
	}

	@Test
	void retryAndReplayAreNoNewCalls() {
		TaskHandle<Void> handle = app.enqueue(TaskCall.of(Jobs::fail));
		await().until(() -> handle.state() == TaskState.DEAD_LETTERED);
		assertThat(app.admin().replayDeadLetter("default", handle.id(), true)).isTrue();
		await().until(() -> handle.state() == TaskState.DEAD_LETTERED);
		assertThat(this.interceptors.seen).hasSize(1);
	}

	@Test
	void childIsSeenOnceThoughItsParentResumesAndTheInterceptorNeverGivesTheSameHeader() {
		this.interceptors.change = (call) -> call.withHeader("request", TaskIds.next());
		assertThat(app.run(TaskCall.of(Jobs::parent, 3))).containsExactly("0ab", "1ab", "2ab");
		assertThat(childrenSeen()).containsExactly(0, 1, 2);
	}

	@Test
	void childThatIsStoredIsNotSeenAgainWhileItsSiblingsWaitForRoom() {
		app.admin().pauseQueue("children");
		TaskHandle<List<String>> parent = app.enqueue(TaskCall.of(Jobs::parent, QUEUE_CAP + 2));
		await().until(() -> parent.state() == TaskState.WAITING);
		app.admin().resumeQueue("children");
		assertThat(parent.get(TestTimeout.WAIT)).containsExactly("0ab", "1ab", "2ab", "3ab", "4ab", "5ab", "6ab");
		assertThat(childrenSeen()).containsOnlyOnce(0, 1, 2, 3, 4).contains(5, 6);
	}

	@Test
	void scheduleIsSeenWhenItIsRegisteredAndItsRunsKeepThoseHeaders() {
		giveTenant("acme");
		this.schedules.every("headers", HOURLY, TaskCall.of(Jobs::headers));
		giveTenant("other");
		assertThat((Map<?, ?>) this.schedules.trigger("headers").get(TestTimeout.WAIT)).satisfies((headers) -> {
			assertThat(headers.get("tenant")).isEqualTo("acme");
			assertThat(headers.get("trail")).isEqualTo("ab");
		});
		assertThat(this.interceptors.seen).hasSize(1);
	}

	@Test
	void interceptorCannotReplaceTheHeadersThatNameTheSchedule() {
		this.interceptors.change = (call) -> call.withHeader("chicory.schedule", "forged");
		this.schedules.every("named", HOURLY, TaskCall.of(Jobs::headers));
		Map<?, ?> headers = (Map<?, ?>) this.schedules.trigger("named").get(TestTimeout.WAIT);
		assertThat(headers.get("chicory.schedule")).isEqualTo("named");
	}

	@Test
	void refusalReachesTheCallerUnchangedAndStoresNothing() {
		RuntimeException refusal = new IllegalArgumentException("No tenant");
		TaskCall<String> accepted = TRAIL.withId("accepted");
		this.interceptors.change = (call) -> {
			if (call.options().id() == null) {
				throw refusal;
			}
			return call;
		};
		assertThat(catchThrowable(() -> app.enqueue(TRAIL))).isSameAs(refusal);
		assertThat(catchThrowable(() -> app.tasks().enqueueAll(List.of(accepted, TRAIL)))).isSameAs(refusal);
		assertThat(app.tasks().enqueueAsync(TRAIL).handle((handle, failure) -> failure).join()).isSameAs(refusal);
		assertThat(catchThrowable(() -> this.schedules.every("refused", HOURLY, TRAIL))).isSameAs(refusal);
		assertThat(app.tasks().handle("accepted", Object.class).state()).isEqualTo(TaskState.UNKNOWN);
		assertThat(this.schedules.find("refused")).isEmpty();
		assertThat(app.run(accepted)).isEqualTo("ab");
	}

	@Test
	void refusedChildFailsItsParentsAttemptAndNoSiblingIsStored() {
		this.interceptors.change = (call) -> {
			if (call.options().queue() != null && call.arguments().contains(1)) {
				throw new IllegalStateException("Over the quota");
			}
			return call;
		};
		app.admin().pauseQueue("children");
		assertThat(app.failureOf(TaskCall.of(Jobs::parent, 2))).hasMessageContaining("Over the quota");
		assertThat(app.admin().queue("children").ready()).isZero();
		app.admin().resumeQueue("children");
	}

	@Test
	void interceptorThatReturnsNullIsNamed() {
		this.interceptors.change = (call) -> null;
		assertThatIllegalStateException().isThrownBy(() -> app.enqueue(TRAIL))
			.withMessageContainingAll("EnqueueInterceptorTests$Interceptors", "returned null for TaskCall[Jobs::trail");
	}

	@Test
	void invalidOptionIsBlamedOnTheInterceptorsOnlyIfTheySetIt() {
		String blame = "An EnqueueInterceptor set that option";
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> app.enqueue(TRAIL.withFairnessKey("")))
			.withMessageNotContaining(blame);
		this.interceptors.change = (call) -> call.withLimitKey("acme");
		assertThatExceptionOfType(TaskValidationException.class).isThrownBy(() -> app.enqueue(TRAIL))
			.withMessageContainingAll("it has no limit", blame);
		this.interceptors.change = TaskCall::unique;
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> this.schedules.every("unique", HOURLY, TRAIL))
			.withMessageContainingAll("a unique key", blame);
		assertThat(app.failureOf(TaskCall.of(Jobs::parent, 1))).hasMessageContainingAll("a child cannot", blame);
	}

	@Test
	void callOfAnInterceptorPassesOnlyTheOtherInterceptors() {
		List<TaskHandle<String>> audits = new CopyOnWriteArrayList<>();
		this.interceptors.change = (call) -> {
			audits.add(app.enqueue(TRAIL));
			return call;
		};
		assertThat(app.run(TRAIL)).isEqualTo("ab");
		assertThat(audits).extracting((audit) -> audit.get(TestTimeout.WAIT)).containsExactly("a");
	}

	@Test
	void replacedCallIsStillReadAsTheCallersType() {
		this.interceptors.change = (call) -> TaskCall.named("Jobs.child", 7).returning(Integer.class);
		assertThat(app.run(TRAIL)).isEqualTo("7");
	}

	private void giveTenant(String tenant) {
		this.interceptors.change = (call) -> call.withHeader("tenant", tenant);
	}

	private List<Object> childrenSeen() {
		return this.interceptors.seen.stream()
			.map(Seen::call)
			.filter((call) -> "children".equals(call.options().queue()))
			.map((call) -> call.arguments().get(0))
			.toList();
	}

	private static TransactionTemplate transaction() {
		return new TransactionTemplate(app.bean(PlatformTransactionManager.class));
	}

	record Seen(TaskCall<?> call, Thread thread) {
	}

	/**
	 * Declares two interceptors, against their order, that each add a letter to a header.
	 * The second also does what the test sets.
	 */
	static class Interceptors {

		final List<Seen> seen = new CopyOnWriteArrayList<>();

		volatile UnaryOperator<TaskCall<?>> change = UnaryOperator.identity();

		@Bean
		@Order(2)
		EnqueueInterceptor second() {
			return (call) -> {
				this.seen.add(new Seen(call, Thread.currentThread()));
				return this.change.apply(append(call, "b"));
			};
		}

		@Bean
		@Order(1)
		EnqueueInterceptor first() {
			return (call) -> append(call, "a");
		}

		private static TaskCall<?> append(TaskCall<?> call, String letter) {
			return call.withHeader("trail", call.options().headers().getOrDefault("trail", "") + letter);
		}

	}

	static class Jobs {

		@ChicoryTask
		public String trail(TaskContext task) {
			return task.headers().getOrDefault("trail", "");
		}

		@ChicoryTask
		public Map<String, String> headers(TaskContext task) {
			return task.headers();
		}

		@ChicoryTask(retry = @Retry(maxRetries = 1))
		public void fail() {
			throw new IllegalStateException("Broken");
		}

		@ChicoryTask(retry = @Retry(maxRetries = 0))
		public List<String> parent(TaskContext task, int children) {
			List<String> results = task.callAll("all",
					IntStream.range(0, children)
						.mapToObj((i) -> TaskCall.of(Jobs::child, i).withQueue("children"))
						.toList());
			task.sleep("again", Duration.ofMillis(20));
			return results;
		}

		@ChicoryTask
		public String child(TaskContext task, int index) {
			return index + trail(task);
		}

	}

}
