package io.chicory.autoconfigure;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/**
 * Tests Chicory in an application whose own Redis client is Jedis.
 * {@link BareApplicationTests} covers an application that also excludes Lettuce.
 */
class JedisTests {

	private static final String JEDIS = "spring.data.redis.client-type=jedis";

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void startUpAsksForAUrl(CapturedOutput output) {
		assertThatException().isThrownBy(() -> this.apps.with(WiringTests.Echo.class).set(JEDIS).start());
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", "Chicory connects with Lettuce",
				"Set chicory.broker.redis.url");
	}

	@Test
	void withAUrlTasksRunAndTheApplicationKeepsJedis() {
		App app = this.apps.with(WiringTests.Echo.class)
			.set(JEDIS, "chicory.broker.redis.url=" + TestRedis.shared().url())
			.start();
		assertThat(app.run(TaskCall.of(WiringTests.Echo::echo, "hi").withId("one"))).isEqualTo("hi");
		assertThat(app.bean(RedisConnectionFactory.class)).isInstanceOf(JedisConnectionFactory.class);
		assertThat(app.bean(StringRedisTemplate.class).opsForValue().get(this.apps.key("result:one")))
			.contains("SUCCESS");
	}

}
