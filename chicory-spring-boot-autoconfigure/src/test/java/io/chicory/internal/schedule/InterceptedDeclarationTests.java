package io.chicory.internal.schedule;

import java.time.Duration;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueInterceptor;
import io.chicory.Overlap;
import io.chicory.Recurring;
import io.chicory.TaskContext;
import io.chicory.TaskSchedules;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests a {@link Recurring} schedule to which an {@link EnqueueInterceptor} gives another
 * header in each instance of the application.
 */
class InterceptedDeclarationTests {

	@AutoClose
	private final Apps apps = new Apps();

	private App instance(String name, Duration lease) {
		return this.apps.with(Shop.class).set("spring.application.name=shop", "instance=" + name).lease(lease).start();
	}

	@Test
	void anyInstanceFiresTheScheduleWithTheHeadersOfTheInstanceThatStartedLast() {
		App first = instance("first", Duration.ofHours(1));
		instance("second", Duration.ofHours(1)).close();
		String before = lastTaskId(first);
		await().until(() -> lastTaskId(first) != null && !lastTaskId(first).equals(before));
		assertThat(first.tasks().handle(lastTaskId(first), String.class).get(TestTimeout.WAIT)).isEqualTo("second");
	}

	@Test
	void headersOfAnInstanceThatHasLeftGiveWayToThoseOfARunningInstance() {
		App first = instance("first", Duration.ofSeconds(1));
		instance("second", Duration.ofSeconds(1)).close();
		await().until(() -> first.bean(TaskSchedules.class).trigger("tick").get(TestTimeout.WAIT), "first"::equals);
	}

	private static String lastTaskId(App app) {
		return app.bean(TaskSchedules.class).find("tick").orElseThrow().lastTaskId();
	}

	static class Shop {

		@Bean
		static EnqueueInterceptor instanceHeader(Environment environment) {
			return (call) -> call.withHeader("instance", environment.getRequiredProperty("instance"));
		}

		@ChicoryTask(name = "tick")
		@Recurring(every = "1s", overlap = Overlap.ALLOW)
		public String tick(TaskContext task) {
			return task.headers().get("instance");
		}

	}

}
