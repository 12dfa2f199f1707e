package io.chicory.test;

import java.time.Duration;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.json.JsonTest;
import org.springframework.test.context.ContextConfiguration;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests {@link TaskTester} in a Spring Boot test slice, which does not include Chicory's
 * auto-configuration by itself.
 */
@JsonTest(
		properties = { "spring.jackson.property-naming-strategy=UPPER_CAMEL_CASE", "chicory.limits.api.concurrency=1" })
@ContextConfiguration(classes = RecordingTasks.class)
@AutoConfigureTaskTester
class TaskTesterSliceTests {

	@Test
	void taskRunsWithTheSlicesOwnMapper(@Autowired TaskClient client, @Autowired TaskTester tester) {
		TaskHandle<Long> total = client.enqueue(TaskCall.of(RecordingTasks::total, new RecordingTasks.Order(100), 20L));
		assertThat(tester.runUntilIdle().enqueued().toString()).contains("{\"Cents\":100}");
		assertThat(total.get(Duration.ZERO)).isEqualTo(120);
	}

}
