package io.chicory.internal.store.redis.config;

import org.junit.jupiter.api.Test;

import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.context.support.GenericApplicationContext;

import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that Chicory connects to the Redis of a service connection. Docker Compose and
 * Testcontainers supply such a connection as a bean of connection details.
 */
class ServiceConnectionTests {

	@Test
	void connectionDetailsWinOverTheApplicationsProperties() {
		try (TestRedis service = TestRedis.start(); Apps apps = new Apps()) {
			service.commands().configSet("requirepass", "secret");
			DataRedisConnectionDetails details = new DataRedisConnectionDetails() {

				@Override
				public Standalone getStandalone() {
					return Standalone.of(TestRedis.HOST, service.port(), 3);
				}

				@Override
				public String getPassword() {
					return "secret";
				}

			};
			App app = apps.with(BasicTasks.class)
				.customize((application) -> application.initializers((GenericApplicationContext context) -> context
					.registerBean(DataRedisConnectionDetails.class, () -> details)))
				.start();
			assertThat(app.run(TaskCall.of(BasicTasks::echo, "hi").withId("one"))).isEqualTo("hi");
			service.commands().select(3);
			assertThat(service.commands().exists(apps.key("stream:default"), apps.key("result:one"))).isEqualTo(2);
			assertThat(TestRedis.shared().commands().keys(apps.key("*"))).isEmpty();
		}
	}

}
