package io.chicory.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.Retry;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.ValidationMode;
import io.chicory.admin.TaskInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests the precedence of a task's settings: the call, then the task's properties, then
 * its annotation, then the defaults.
 */
class SettingOrderTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void annotationBeatsTheDefaultsAndTheyFillItsGaps() {
		App app = this.apps.with(Reports.class)
			.set("chicory.retry.max-retries=9", "chicory.retry.jitter=true", "chicory.delivery-mode=at-most-once",
					"chicory.validation-mode=none")
			.start();
		RetryPolicy defaults = RetryPolicy.defaults().withDelay(Duration.ofMillis(10)).withJitter(true);
		assertThat(app.admin().declaredTasks()).containsExactly(
				new TaskInfo("Reports.build", List.of(), "annotated", Priority.LOW, DeliveryMode.AT_LEAST_ONCE,
						defaults.withMaxRetries(5), Duration.ofMinutes(2), false, ValidationMode.STRICT, null),
				new TaskInfo("Reports.plain", List.of(), "default", Priority.NORMAL, DeliveryMode.AT_MOST_ONCE,
						defaults.withMaxRetries(0), null, false, ValidationMode.NONE, null));
	}

	@Test
	void taskPropertiesBeatTheAnnotation() {
		App app = this.apps.with(Reports.class)
			.set(Stream
				.of("queue=configured", "priority=high", "delivery=at-most-once", "retry.delay=2.5", "timeout=30",
						"ignore-result=true", "validation=outputs")
				.map("chicory.tasks[Reports.build]."::concat)
				.toArray(String[]::new))
			.start();
		assertThat(app.admin().declaredTasks())
			.contains(new TaskInfo("Reports.build", List.of(), "configured", Priority.HIGH, DeliveryMode.AT_MOST_ONCE,
					RetryPolicy.defaults().withMaxRetries(5).withDelay(Duration.ofMillis(2500)), Duration.ofSeconds(30),
					true, ValidationMode.OUTPUTS, null));
	}

	@Test
	void callBeatsTheTaskProperties() {
		App app = this.apps.with(Reports.class)
			.set("chicory.tasks[Reports.build].queue=configured", "chicory.tasks[Reports.build].retry.max-retries=6",
					"chicory.worker.queue=configured,called")
			.start();
		TaskCall<String> call = TaskCall.of(Reports::build);
		assertThat(app.run(call)).isEqualTo("configured 6");
		assertThat(app.run(call.withQueue("called").withRetry(RetryPolicy.defaults().withMaxRetries(7))))
			.isEqualTo("called 7");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void settingsOfAnUndeclaredTaskRouteItsCallsAndAreReported(CapturedOutput output) {
		App app = this.apps.with(Reports.class).set("chicory.tasks[elsewhere.run].queue=remote").start();
		app.enqueue(TaskCall.named("elsewhere.run"));
		assertThat(app.admin().queue("remote").ready()).isEqualTo(1);
		assertThat(output).contains("chicory.tasks has settings for [elsewhere.run]");
	}

	static class Reports {

		@ChicoryTask(queue = "annotated", priority = Priority.LOW, delivery = DeliveryMode.AT_LEAST_ONCE,
				retry = @Retry(maxRetries = 5), timeout = "2m", validation = ValidationMode.STRICT)
		String build(TaskContext context) {
			return context.queue() + " " + context.maxRetries();
		}

		@ChicoryTask
		void plain() {
		}

	}

}
