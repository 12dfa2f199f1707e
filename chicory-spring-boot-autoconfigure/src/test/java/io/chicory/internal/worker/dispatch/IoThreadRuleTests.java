package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

import org.springframework.context.event.EventListener;

import io.chicory.ChicoryTask;
import io.chicory.DeadLetterListener;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskInterceptor;
import io.chicory.TaskRetryListener;
import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.support.IoThread;
import io.chicory.internal.telemetry.TaskEventPublisher;
import io.chicory.internal.worker.execution.Completion;
import io.chicory.internal.worker.execution.TaskRunner;
import io.chicory.internal.worker.execution.WorkerMetrics;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.delivery;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.task;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyBoolean;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.anyLong;
import static org.mockito.BDDMockito.given;
import static org.mockito.Mockito.mock;

/**
 * Checks the {@link Dispatcher}'s rule that the Redis I/O thread runs only routine work:
 * it never logs, interrupts a task or calls the application's code.
 */
class IoThreadRuleTests {

	private final ThreadRecorder recorder = new ThreadRecorder();

	@AfterEach
	void nothingRanOnTheIoThread() {
		this.recorder.stopRecordingLog();
		assertThat(this.recorder.onIoThread).isEmpty();
	}

	/** Runs a real dispatcher, and completes its requests on an I/O thread. */
	@Nested
	class WithAScriptedBroker {

		private final ThreadRecorder seen = IoThreadRuleTests.this.recorder;

		private final BlockingQueue<CompletableFuture<PollResult>> polls = new LinkedBlockingQueue<>();

		private final CompletableFuture<RecoveryResult> firstScan = new CompletableFuture<>();

		private final List<Thread> settlingThreads = new CopyOnWriteArrayList<>();

		private final TaskRunner runner = mock(TaskRunner.class);

		private volatile Executor taskThreads = ForkJoinPool.commonPool();

		private volatile boolean stopping;

		private final Dispatcher dispatcher = createDispatcher();

		private final Thread loop = new Thread(this.dispatcher);

		private Dispatcher createDispatcher() {
			QueueConsumer consumer = mock(QueueConsumer.class);
			given(consumer.claimExpiredLeases(anyInt(), anyInt(), anyBoolean())).willReturn(this.firstScan)
				.willReturn(CompletableFuture.completedFuture(new RecoveryResult(List.of(), false, false, 0, false)));
			given(consumer.renewLeases(any())).willReturn(CompletableFuture.completedFuture(List.of()));
			given(consumer.settleAndFetch(anyLong(), any(), anyInt())).willAnswer((call) -> {
				CompletableFuture<PollResult> poll = new CompletableFuture<>();
				int settlements = call.<List<?>>getArgument(1).size();
				if (settlements > 0) {
					this.settlingThreads.add(Thread.currentThread());
				}
				this.polls.add(poll);
				if (this.stopping) {
					poll.complete(
							result(Collections.nCopies(settlements, new SettlementResult.Applied()), List.of(), 0));
				}
				return poll;
			});
			BrokerInspector inspector = mock(BrokerInspector.class, (call) -> Futures.done());
			Broker broker = mock(Broker.class);
			given(broker.inspector()).willReturn(inspector);
			given(broker.openConsumer(any(), any(), any(), any())).willReturn(consumer);
			this.seen.recordLog();
			return new Dispatcher(
					new DispatchSettings("worker", 1, Map.of(), 0, Duration.ofMinutes(1), TestTimeout.WAIT, 5), broker,
					List.of("default"), (queue) -> List.of(), this.runner, (work) -> this.taskThreads.execute(work),
					new CompletionRecorder(TaskEventPublisher.NONE, this.seen), (queue) -> {
					});
		}

		@AfterEach
		void stopTheLoop() throws InterruptedException {
			this.stopping = true;
			this.dispatcher.beginShutdown();
			this.polls.forEach((poll) -> poll.complete(result(List.of(), List.of(), 0)));
			this.loop.join();
		}

		@Test
		void turnOnTheIoThreadLeavesAMessageThatIsNotRoutine() throws InterruptedException {
			onIoThread(() -> {
				this.dispatcher.takeTurnInline();
				this.firstScan.complete(new RecoveryResult(List.of(), false, false, 1, false));
				this.dispatcher.takeTurnInline();
			});
			assertThat(this.polls).isEmpty();
			this.loop.start();
			this.seen.awaitCall("cannot be recovered");
		}

		@Test
		void ioThreadTakesNoTurnDuringAShutdown() throws InterruptedException {
			startTheLoop();
			CompletableFuture<PollResult> poll = nextPoll();
			this.dispatcher.beginShutdown();
			await().until(() -> LockSupport.getBlocker(this.loop) instanceof DispatcherMailbox);
			onIoThread(() -> poll.complete(result(List.of(), List.of(delivery("a", 0, 1)), 0)));
			// The loop releases the task that the reply brought.
			replyOnIoThread(result(List.of(new SettlementResult.Applied()), List.of(), 0));
			assertThat(this.settlingThreads).containsExactly(this.loop);
		}

		@Test
		void droppedDeadLettersAreReportedByTheLoop() throws InterruptedException {
			startTheLoop();
			replyOnIoThread(result(List.of(), List.of(), 1));
			this.seen.awaitCall("oldest dead letter(s) were deleted");
			this.seen.awaitCall("metrics: dead letters dropped");
		}

		@Test
		void outageAndItsEndAreLoggedByTheLoop() throws InterruptedException {
			startTheLoop();
			CompletableFuture<PollResult> poll = nextPoll();
			onIoThread(() -> poll.completeExceptionally(new IllegalStateException()));
			replyOnIoThread(result(List.of(), List.of(), 0));
			this.seen.awaitCall("cannot be served");
			this.seen.awaitCall("is served again");
		}

		@Test
		void refusedSettlementIsLoggedByTheLoop() throws InterruptedException {
			CompletableFuture<Completion> completion = CompletableFuture.completedFuture(Completion.release(task("a")));
			given(this.runner.run(any(), any())).willReturn(completion);
			this.taskThreads = Runnable::run;
			startTheLoop();
			replyOnIoThread(result(List.of(), List.of(delivery("a", 0, 1)), 0));
			SettlementResult refused = new SettlementResult.Refused("Out of memory");
			replyOnIoThread(result(List.of(refused), List.of(), 0));
			this.seen.awaitCall("could not be stored");
		}

		@Test
		void failureToStartATaskThreadIsLoggedByTheLoop() throws InterruptedException {
			this.taskThreads = (work) -> {
				throw new RejectedExecutionException();
			};
			startTheLoop();
			replyOnIoThread(result(List.of(), List.of(delivery("a", 0, 1)), 0));
			this.seen.awaitCall("could not be run");
		}

		@Test
		void faultInATurnOnTheIoThreadIsLoggedByTheLoop() throws InterruptedException {
			this.taskThreads = (work) -> {
				throw new InternalError();
			};
			startTheLoop();
			replyOnIoThread(result(List.of(), List.of(delivery("a", 0, 1)), 0));
			this.seen.awaitCall("met a fault");
		}

		private void startTheLoop() {
			this.firstScan.complete(new RecoveryResult(List.of(), false, false, 0, false));
			this.loop.start();
		}

		// The I/O thread takes a turn only while the loop's own thread is between turns.
		private CompletableFuture<PollResult> nextPoll() throws InterruptedException {
			CompletableFuture<PollResult> poll = this.polls.take();
			await().until(() -> LockSupport.getBlocker(this.loop) instanceof DispatcherMailbox);
			return poll;
		}

		private void replyOnIoThread(PollResult result) throws InterruptedException {
			CompletableFuture<PollResult> poll = nextPoll();
			onIoThread(() -> poll.complete(result));
		}

		private static PollResult result(List<SettlementResult> settled, List<Delivery> fetched, int dropped) {
			return new PollResult(settled, fetched, null, dropped);
		}

		private static void onIoThread(Runnable work) throws InterruptedException {
			Thread thread = new TestIoThread(work);
			thread.start();
			thread.join();
		}

	}

	/** Runs an application whose every kind of callback notes its thread. */
	@Nested
	class OnRedis {

		private final ThreadRecorder seen = IoThreadRuleTests.this.recorder;

		@AutoClose
		private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

		@AutoClose
		private final Apps apps = new Apps();

		@Test
		void noApplicationCodeAndNoLogLineRunsOnTheIoThread() {
			App app = this.apps.with(RecordingTasks.class)
				.set("chicory.broker.redis.url=" + this.proxy.url(), "chicory.broker.redis.dlq-max-length=1",
						"chicory.retry.max-retries=1")
				.customize((builder) -> builder
					.initializers((context) -> context.getBeanFactory().registerSingleton("recorder", this.seen)))
				.start();
			// Spring Boot has reset the logging system by now.
			this.seen.recordLog();
			app.tasks()
				.enqueueAll(Collections.nCopies(500, TaskCall.of(RecordingTasks::succeed)))
				.forEach((handle) -> handle.get(TestTimeout.WAIT));
			app.failureOf(TaskCall.of(RecordingTasks::fail));
			app.failureOf(TaskCall.of(RecordingTasks::fail));
			TaskHandle<?> pending = app.enqueue(TaskCall.of(RecordingTasks::neverComplete));
			this.seen.awaitCall("task: stage returned");
			pending.cancel();
			this.seen.awaitCall("task: stage cancelled");
			this.proxy.goDown();
			this.seen.awaitCall("cannot be served");
			this.proxy.comeUp();
			Stream
				.of("is served again", "task: succeeded", "interceptor", "event: Succeeded", "event: DeadLettered",
						"retry listener", "dead letter listener", "metrics: started", "metrics: ended",
						"metrics: dead letters dropped", "failed for good")
				.forEach(this.seen::awaitCall);
			assertThat(Thread.getAllStackTraces().keySet()).anyMatch(IoThread.class::isInstance);
			app.worker().stop();
		}

	}

	record RecordingTasks(ThreadRecorder recorder) {

		@ChicoryTask
		void succeed() {
			this.recorder.record("task: succeeded");
		}

		@ChicoryTask
		void fail() {
			throw new IllegalStateException();
		}

		@ChicoryTask
		CompletionStage<String> neverComplete() {
			CompletableFuture<String> stage = new CompletableFuture<>();
			stage.whenComplete((value, failure) -> this.recorder.record("task: stage cancelled"));
			this.recorder.record("task: stage returned");
			return stage;
		}

		@EventListener
		void onEvent(TaskEvent event) {
			this.recorder.record("event: " + event.getClass().getSimpleName());
		}

	}

	/** Records Chicory's log lines and callbacks, and notes those on an I/O thread. */
	static final class ThreadRecorder implements WorkerMetrics, TaskInterceptor, TaskRetryListener, DeadLetterListener {

		final Set<String> calls = ConcurrentHashMap.newKeySet();

		final Set<String> onIoThread = ConcurrentHashMap.newKeySet();

		private final Logger log = (Logger) LoggerFactory.getLogger("io.chicory");

		private final AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
			@Override
			protected void append(ILoggingEvent event) {
				record("log: " + event.getFormattedMessage());
			}
		};

		void recordLog() {
			this.appender.start();
			this.log.addAppender(this.appender);
		}

		void stopRecordingLog() {
			this.log.detachAppender(this.appender);
		}

		void record(String call) {
			if (Thread.currentThread() instanceof IoThread) {
				this.onIoThread.add(call);
			}
			this.calls.add(call);
		}

		void awaitCall(String text) {
			await().alias(text).until(() -> this.calls.stream().anyMatch((call) -> call.contains(text)));
		}

		@Override
		public void attemptStarted(String task, String queue, long waitedNanos) {
			record("metrics: started");
		}

		@Override
		public void attemptEnded(String task, String queue, String outcome, long ranNanos) {
			record("metrics: ended");
		}

		@Override
		public void deadLettersDropped(String queue, int count) {
			record("metrics: dead letters dropped");
		}

		@Override
		public Object intercept(TaskContext task, Invocation invocation) throws Throwable {
			record("interceptor");
			return invocation.proceed();
		}

		@Override
		public void onRetry(TaskEvent.RetryScheduled event) {
			record("retry listener");
		}

		@Override
		public void onDeadLetter(TaskEvent.DeadLettered event) {
			record("dead letter listener");
		}

	}

	private static final class TestIoThread extends Thread implements IoThread {

		TestIoThread(Runnable work) {
			super(work);
		}

	}

}
