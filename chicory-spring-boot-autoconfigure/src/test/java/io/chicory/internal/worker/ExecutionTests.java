package io.chicory.internal.worker;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeoutException;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;

import io.chicory.ChicoryTask;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskCancelledException;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskInterceptor;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks a running task's context, timeout, cancellation, interceptors and logging.
 */
class ExecutionTests {

	private static final RetryPolicy NO_RETRIES = RetryPolicy.defaults().withMaxRetries(0);

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void contextDescribesTheCall() {
		App app = this.apps.start(UnusualTasks.class);
		assertThat(app.run(TaskCall.named("old.describe").withId("id 1").withHeader("tenant", "é\n\"")))
			.isEqualTo(List.of("id 1", "describe", "default", Map.of("tenant", "é\n\""), 3, false));
		assertThat(TestRedis.shared().commands().get(this.apps.key("result:id 1"))).contains("\"state\":\"SUCCESS\"",
				"\"warnings\":[\"half done\"]");
	}

	@Test
	void timeoutInterruptsAndCountsAsAFailure() {
		App app = this.apps.start(BasicTasks.class);
		TaskFailedException failure = app.failureOf(TaskCall.of(BasicTasks::hold)
			.withTimeout(Duration.ofMillis(50))
			.withRetry(NO_RETRIES.withMaxRetries(1).withDelay(Duration.ZERO)));
		assertThat(failure.getRemoteType()).isEqualTo(TimeoutException.class.getName());
		assertThat(app.bean(BasicTasks.class).latch.interrupts()).isEqualTo(2);
	}

	@Test
	void taskThatIgnoresItsTimeoutShowsAsStuckAndDoesNotSucceed() {
		App app = this.apps.start(BasicTasks.class);
		TaskHandle<String> handle = app.enqueue(TaskCall.of(BasicTasks::holdIgnoringInterrupts)
			.withTimeout(Duration.ofMillis(50))
			.withRetry(NO_RETRIES));
		await().until(() -> app.worker().stats().stuckTasks() == 1);
		app.bean(BasicTasks.class).latch.open();
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.withMessageContaining("longer than 50ms");
	}

	@Test
	void anotherProcessCancelsARunningTask() {
		App worker = this.apps.with(BasicTasks.class).set("chicory.worker.concurrency=1").start();
		TaskLatch latch = worker.bean(BasicTasks.class).latch;
		TaskHandle<Integer> running = worker.enqueue(TaskCall.of(BasicTasks::hold));
		latch.awaitCallers(1);
		TaskHandle<String> waiting = worker.enqueue(TaskCall.of(BasicTasks::echo, "cancelled"));
		TaskClient other = this.apps.start().tasks();
		assertThat(other.handle(waiting.id(), Object.class).cancel()).isTrue();
		assertThat(other.handle(running.id(), Object.class).cancel()).isTrue();
		latch.awaitInterrupts(1);
		worker.run(TaskCall.of(BasicTasks::echo, "next"));
		assertThatExceptionOfType(TaskCancelledException.class).isThrownBy(() -> running.get(TestTimeout.WAIT));
		assertThat(running.cancel()).isFalse();
		assertThat(latch.callers()).isOne();
		assertThat(worker.bean(BasicTasks.class).done).containsExactly("next");
	}

	@Test
	void stageHoldsItsSlotUntilItCompletes() {
		App app = this.apps.with(UnusualTasks.class).set("chicory.worker.concurrency=1").start();
		Queue<CompletableFuture<String>> stages = app.bean(UnusualTasks.class).stages;
		TaskHandle<CompletionStage<String>> declared = app.enqueue(TaskCall.of(UnusualTasks::later));
		TaskHandle<String> plain = app.enqueue(TaskCall.of(UnusualTasks::later).returning(String.class));
		CompletableFuture<String> first = await().until(stages::poll, Objects::nonNull);
		assertThat(plain.state()).isEqualTo(TaskState.PENDING);
		first.complete("first");
		await().until(stages::poll, Objects::nonNull).completeExceptionally(new IOException());
		await().until(stages::poll, Objects::nonNull).complete("retried");
		assertThat(declared.get(TestTimeout.WAIT)).isCompletedWithValue("first");
		assertThat(plain.get(TestTimeout.WAIT)).isEqualTo("retried");
	}

	@Test
	void stageThatTimesOutIsCancelled() {
		App app = this.apps.start(UnusualTasks.class);
		assertThat(
				app.failureOf(TaskCall.of(UnusualTasks::later).withTimeout(Duration.ofMillis(50)).withRetry(NO_RETRIES))
					.getRemoteType())
			.endsWith("TimeoutException");
		assertThat(app.bean(UnusualTasks.class).stages.remove()).isCancelled();
	}

	@Test
	void interceptorsSurroundTheTaskInOrder() {
		assertThat(this.apps.start(BasicTasks.class, Interceptors.class).run(TaskCall.of(BasicTasks::echo, "x")))
			.isEqualTo("outer echo(inner [x](x))");
	}

	@ParameterizedTest
	@ValueSource(strings = { "interrupt", "stack", "memory", "broken exception", "ring" })
	void nothingThatATaskDoesStopsTheWorker(String misbehaviour) {
		App app = this.apps.with(UnusualTasks.class, BasicTasks.class).set("chicory.worker.concurrency=1").start();
		app.failureOf(TaskCall.of(UnusualTasks::misbehave, misbehaviour)
			.withRetry(NO_RETRIES.withMaxRetries(1).withDelay(Duration.ZERO)));
		app.bean(BasicTasks.class).latch.open();
		assertThat(app.run(TaskCall.of(BasicTasks::hold))).isZero();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void logsCarryNoTaskData(CapturedOutput output) {
		App app = this.apps.with(UnusualTasks.class).set("chicory.worker.log-level=trace").start();
		try {
			app.failureOf(TaskCall.of(UnusualTasks::misbehave, "s3cret").withHeader("token", "s3cret"));
			TestRedis.shared()
				.commands()
				.xadd(this.apps.key("stream:default"), "data",
						"{\"id\":\"a\",\"name\":\"UnusualTasks.misbehave\",\"args\":[{\"s3cret\":1}]}");
			TestRedis.shared().commands().xadd(this.apps.key("stream:default"), "data", "{s3cret");
			app.awaitDeadLetters(3);
			assertThat(output).contains("UnusualTasks.misbehave", "IllegalArgumentException").doesNotContain("s3cret");
		}
		finally {
			app.bean(LoggingSystem.class).setLogLevel("io.chicory", null);
		}
	}

	static class UnusualTasks {

		final Queue<CompletableFuture<String>> stages = new ConcurrentLinkedQueue<>();

		@ChicoryTask(name = "describe", aliases = "old.describe")
		List<Object> describe(TaskContext task) {
			task.warn("half done");
			return List.of(task.id(), task.name(), task.queue(), task.headers(), task.maxRetries(), task.isCancelled());
		}

		@ChicoryTask
		CompletionStage<String> later() {
			CompletableFuture<String> stage = new CompletableFuture<>();
			this.stages.add(stage);
			return stage;
		}

		@ChicoryTask
		void misbehave(String how) throws Exception {
			switch (how) {
				case "interrupt" -> {
					Thread.currentThread().interrupt();
					throw new InterruptedException();
				}
				case "stack" -> misbehave(how);
				case "memory" -> throw new OutOfMemoryError();
				case "broken exception" -> throw new Exception() {
					@Override
					public String getMessage() {
						throw new IllegalStateException();
					}
				};
				case "ring" -> {
					Exception first = new Exception();
					first.initCause(new Exception(first));
					throw first;
				}
				default -> throw new IllegalArgumentException(how);
			}
		}

	}

	@Configuration(proxyBeanMethods = false)
	static class Interceptors {

		@Bean
		@Order(2)
		TaskInterceptor inner() {
			return (task, invocation) -> "inner " + invocation.arguments() + "(" + invocation.proceed() + ")";
		}

		@Bean
		@Order(1)
		TaskInterceptor outer() {
			return (task, invocation) -> "outer " + task.name() + "(" + invocation.proceed() + ")";
		}

	}

}
