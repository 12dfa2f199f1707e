package io.chicory.internal.scan;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.internal.task.ForeignBase;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/**
 * Tests that an invalid task declaration stops start-up with the cause and the fix.
 */
@ExtendWith(OutputCaptureExtension.class)
class RefusedTaskTests {

	@AutoClose
	private final Apps apps = new Apps();

	static Stream<Arguments> refusals() {
		return Stream.of(Arguments.of(SameName.class, "Task 'same' is declared by both", "another name"),
				Arguments.of(AliasClash.class, "Task 'same' is declared by both", "another name"),
				Arguments.of(Overloads.class, "Overloads.run(int)", "another name"),
				Arguments.of(TwoBeans.class, "declared by two beans", "Keep one such bean"),
				Arguments.of(Private.class, "Private.run is static or private", "public instance method"),
				Arguments.of(Static.class, "Static.run is static or private", "public instance method"),
				Arguments.of(Final.class, "Final.run is final", "Remove 'final'"),
				Arguments.of(Foreign.class, "Foreign.run is package-private", "Make it public"),
				Arguments.of(OutsideInterface.class, "OutsideInterface.other is in none of the interfaces",
						"proxy-target-class=true"),
				Arguments.of(Asynchronous.class, "Asynchronous.run is @Async", "Remove @Async"),
				Arguments.of(AsynchronousStage.class, "AsynchronousStage.run is @Async", "CompletableFuture"),
				Arguments.of(Reactive.class, "Reactive.run returns a Mono", "CompletionStage"),
				Arguments.of(PlainFuture.class, "PlainFuture.run returns a Future", "CompletionStage"),
				Arguments.of(LateContext.class, "LateContext.run takes a TaskContext after", "first parameter"),
				Arguments.of(NegativeRetries.class, "NegativeRetries.run", "maxRetries must be 0 or more"),
				Arguments.of(BadDelay.class, "BadDelay.run", "delay must be a duration such as"),
				Arguments.of(ZeroTimeout.class, "ZeroTimeout.run", "timeout must be between"),
				Arguments.of(BadQueue.class, "BadQueue.run", "letters, digits"),
				Arguments.of(TwoModes.class, "TwoModes.run", "delivery takes one value"),
				Arguments.of(Unresolved.class, "Unresolved.run", "app.missing"));
	}

	@ParameterizedTest
	@MethodSource("refusals")
	void startUpStopsWithTheCauseAndTheFix(Class<?> bean, String cause, String fix, CapturedOutput output) {
		assertThatException().isThrownBy(() -> this.apps.start(Proxies.class, bean));
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", cause, fix);
	}

	@Test
	void finalMethodWithoutAProxyAndAsyncFutureAreAccepted() {
		App app = this.apps.start(Accepted.class, AcceptedAsync.class);
		assertThat(app.run(TaskCall.of(Accepted::run))).isEqualTo("ran");
		assertThat(app.run(TaskCall.of(AcceptedAsync::run).returning(String.class))).doesNotStartWith("chicory");
	}

	@EnableTransactionManagement
	static class Proxies {

	}

	static class SameName {

		@ChicoryTask(name = "same")
		void one() {
		}

		@ChicoryTask(name = "same")
		void two() {
		}

	}

	static class AliasClash {

		@ChicoryTask(name = "same")
		void one() {
		}

		@ChicoryTask(aliases = "same")
		void two() {
		}

	}

	static class Overloads {

		@ChicoryTask
		void run() {
		}

		@ChicoryTask
		void run(int times) {
		}

	}

	static class TwoBeans {

		@Bean
		Accepted one() {
			return new Accepted();
		}

		@Bean
		Accepted two() {
			return new Accepted();
		}

	}

	static class Private {

		@ChicoryTask
		private void run() {
		}

	}

	static class Static {

		@ChicoryTask
		static void run() {
		}

	}

	@Transactional
	static class Final {

		@ChicoryTask
		public final void run() {
		}

	}

	static class Foreign extends ForeignBase {

		@Transactional
		public void advised() {
		}

	}

	@Transactional
	static class OutsideInterface implements Runnable {

		@Override
		public void run() {
		}

		@ChicoryTask
		public void other() {
		}

	}

	static class Asynchronous {

		@Async
		@ChicoryTask
		void run() {
		}

	}

	static class AsynchronousStage {

		@Async
		@ChicoryTask
		CompletionStage<String> run() {
			return CompletableFuture.completedStage("");
		}

	}

	static class Reactive {

		@ChicoryTask
		Mono<String> run() {
			return Mono.empty();
		}

	}

	static class PlainFuture {

		@ChicoryTask
		Future<String> run() {
			return new CompletableFuture<>();
		}

	}

	static class LateContext {

		@ChicoryTask
		void run(int id, TaskContext context) {
		}

	}

	static class NegativeRetries {

		@ChicoryTask(retry = @Retry(maxRetries = -1))
		void run() {
		}

	}

	static class BadDelay {

		@ChicoryTask(retry = @Retry(delay = "soon"))
		void run() {
		}

	}

	static class ZeroTimeout {

		@ChicoryTask(timeout = "0")
		void run() {
		}

	}

	static class BadQueue {

		@ChicoryTask(queue = "two words")
		void run() {
		}

	}

	static class TwoModes {

		@ChicoryTask(delivery = { DeliveryMode.AT_LEAST_ONCE, DeliveryMode.AT_MOST_ONCE })
		void run() {
		}

	}

	static class Unresolved {

		@ChicoryTask(queue = "${app.missing}")
		void run() {
		}

	}

	static class Accepted {

		@ChicoryTask
		final String run() {
			return "ran";
		}

	}

	@EnableAsync
	static class AcceptedAsync {

		@Async
		@ChicoryTask
		public CompletableFuture<String> run() {
			return CompletableFuture.completedFuture(Thread.currentThread().getName());
		}

	}

}
