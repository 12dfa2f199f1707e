package io.chicory.internal.workflow;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ApprovalRequest;
import io.chicory.ChicoryException;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks how many Redis commands workflows use, which keys they leave, and that they
 * survive outages and lost replies.
 */
class RedisWorkflowTests {

	private static final Duration LONG = Duration.ofHours(1);

	@AutoClose
	private static final TestRedis REDIS = TestRedis.start();

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(REDIS);

	@AutoClose
	private final Apps apps = new Apps();

	private App app;

	private InlineWorkflows workflows;

	private void start(String url, String... properties) {
		this.app = this.apps.with(InlineWorkflows.class, BasicTasks.class)
			.set("chicory.broker.redis.url=" + url)
			.set(properties)
			.start();
		this.workflows = this.app.bean(InlineWorkflows.class);
	}

	private static long commandsOf(Runnable work) {
		long before = REDIS.info("total_commands_processed");
		work.run();
		return REDIS.info("total_commands_processed") - before;
	}

	@Test
	void fanOutResumesItsParentOnceAtACostLinearInItsChildren() {
		start(REDIS.url());
		long few = commandsOf(() -> fanOut(1_000));
		long many = commandsOf(() -> fanOut(10_000));
		assertThat(many).isLessThan(15 * few).isLessThan(10_000 * 60);
	}

	private void fanOut(int count) {
		int before = this.workflows.runs();
		TaskLatch latch = new TaskLatch();
		TaskCall<Object> last = this.workflows.of((task) -> {
			latch.awaitOpen();
			return 0;
		});
		TaskHandle<Object> parent = this.app
			.enqueue(
					this.workflows.of((task) -> task
						.callAll("all",
								Stream
									.<TaskCall<?>>concat(
											LongStream.range(0, count)
												.mapToObj((i) -> TaskCall.of(InlineWorkflows::square, i)),
											Stream.of(last))
									.toList())
						.subList(0, count)
						.equals(LongStream.range(0, count).map((i) -> i * i).boxed().toList())));
		InlineWorkflows.awaitState(parent, TaskState.WAITING);
		latch.open();
		assertThat(parent.get(TestTimeout.WAIT)).isEqualTo(true);
		// The parent's body runs twice, and the last child's once.
		assertThat(this.workflows.runs() - before).isEqualTo(3);
	}

	@Test
	void workersShareOutTheChildrenOfManyParents() {
		this.workflows = new InlineWorkflows();
		this.app = TestWorkers.REDIS.start(this.apps, this.workflows);
		List<TaskHandle<Object>> parents = this.app.tasks()
			.enqueueAll(Collections.nCopies(100,
					this.workflows.of((task) -> task.callAll("all",
							LongStream.range(0, 5).mapToObj((i) -> TaskCall.of(InlineWorkflows::square, i)).toList())
						.toString())));
		assertThat(parents)
			.allSatisfy((parent) -> assertThat(parent.get(TestTimeout.WAIT)).isEqualTo("[0, 1, 4, 9, 16]"));
		assertThat(this.workflows.runs()).isBetween(100, 200);
	}

	@Test
	void tightLoopOfProgressCostsFewCommandsAndEndsWithTheLast() {
		start(REDIS.url());
		TaskCall<Object> call = this.workflows.of((task) -> {
			IntStream.rangeClosed(1, 200_000).forEach((i) -> task.progress(i / 200_000.0, "row " + i));
			return 1;
		}).withId("loop");
		long commands = commandsOf(() -> this.app.run(call));
		assertThat(commands).isLessThan(5_000);
		assertThat(this.app.tasks().handle("loop", Object.class).progress().orElseThrow().message())
			.isEqualTo("row 200000");
	}

	@Test
	void stepThatEndsDuringAnOutageIsStoredAfterIt() {
		start(this.proxy.url(), "chicory.broker.redis.timeout=1s");
		TaskLatch latch = new TaskLatch();
		TaskHandle<Object> handle = this.app.enqueue(this.workflows.of((task) -> {
			task.step("pay", latch::awaitOpen);
			task.sleep("nap", Duration.ofMillis(20));
			return task.retries();
		}));
		latch.awaitCallers(1);
		this.proxy.goDown();
		latch.open();
		await().until(() -> !this.app.worker().stats().stalledQueues().isEmpty());
		this.proxy.comeUp();
		await().ignoreExceptions().until(() -> handle.state() == TaskState.SUCCESS);
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo(0);
		assertThat(latch.callers()).isOne();
	}

	@Test
	void lostRepliesRepeatNoStepOutputOrChild() {
		start(this.proxy.url());
		// This loads the scripts. Otherwise the lost reply would only be a NOSCRIPT.
		this.app.run(this.workflows.of((task) -> {
			task.step("warm", () -> task.emit(1));
			return task.call("child", TaskCall.of(InlineWorkflows::square, 1L));
		}));
		AtomicInteger steps = new AtomicInteger();
		TaskHandle<Object> handle = this.app.enqueue(this.workflows.of((task) -> {
			task.step("pay", String.class, () -> loseReplyTo("receipt " + steps.incrementAndGet()));
			task.step("tell", () -> task.emit(loseReplyTo("news")));
			task.step("sabotage", () -> loseReplyTo("parcel"));
			return task.call("child", TaskCall.of(BasicTasks::echo, "parcel"));
		}));
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("parcel");
		assertThat(this.proxy.droppedReplies()).isEqualTo(3);
		assertThat(steps).hasValue(1);
		assertThat(this.app.bean(BasicTasks.class).done).hasSize(1);
		List<TaskUpdate> updates = new ArrayList<>();
		assertThat(handle.subscribe(updates::add)).succeedsWithin(TestTimeout.WAIT);
		assertThat(updates).hasSize(1);
	}

	private String loseReplyTo(String text) {
		this.proxy.dropReplyTo(text);
		return text;
	}

	@Test
	void signalWhoseReplyIsLostThrowsAndMayHaveArrived() {
		start(this.proxy.url());
		TaskHandle<Object> handle = this.app
			.enqueue(this.workflows.of((task) -> task.awaitSignal("go", String.class, LONG).orElseThrow()));
		handle.signal("so that Redis knows the script", 1);
		assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> handle.signal("go", loseReplyTo("onward")))
			.withMessageContaining("lost before it answered");
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("onward");
		assertThat(this.proxy.droppedReplies()).isOne();
	}

	@Test
	void entryFromAnotherProgramCanBeAWorkflow() {
		start(REDIS.url());
		Object body = this.workflows
			.of((task) -> task.call("child", TaskCall.of(InlineWorkflows::square, 2L))
					+ task.awaitSignal("go", String.class, LONG).orElseThrow())
			.arguments()
			.get(0);
		REDIS.add(this.apps.key("stream:default"),
				("{\"id\":\"abc\",\"name\":\"flow\",\"args\":[\"" + body + "\"]}").getBytes(StandardCharsets.UTF_8));
		TaskHandle<Object> handle = this.app.tasks().handle("abc", Object.class);
		InlineWorkflows.awaitState(handle, TaskState.WAITING);
		assertThat(handle.signal("go", " on")).isTrue();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("4 on");
	}

	@Test
	void nothingOutlivesTheResultForLong() {
		start(REDIS.url(), "chicory.backend.redis.result-ttl=100ms");
		TaskCall<Object> call = this.workflows.of((task) -> {
			task.emit(task.call("child", TaskCall.of(InlineWorkflows::square, 2L)));
			if (!task.awaitApproval("pay", ApprovalRequest.of("Pay?", LONG)).isApproved()) {
				task.fail(new IOException());
			}
			return 1;
		});
		List<TaskHandle<Object>> handles = this.app.tasks().enqueueAll(List.of(call, call, call));
		await().until(() -> this.app.admin().approvals(null, 9).size() == 3);
		handles.get(0).approve("pay", "ann", null);
		handles.get(1).cancel();
		handles.get(2).reject("pay", "ann", null);
		this.app.awaitDeadLetters(1);
		this.app.admin().purgeDeadLetters("default");
		await().untilAsserted(() -> assertThat(REDIS.commands().keys(this.apps.key("*"))).noneMatch(
				(key) -> key.matches(".*:(journal|updates|flows|errands|approvals|waiting|held|tasks|result):.*")));
		assertThat(REDIS.commands().keys(this.apps.key("children:*"))).hasSize(3)
			.allSatisfy((key) -> assertThat(REDIS.commands().ttl(key)).isBetween(1L, 120L));
	}

}
