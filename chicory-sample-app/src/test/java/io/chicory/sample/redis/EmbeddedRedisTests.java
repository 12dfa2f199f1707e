package io.chicory.sample.redis;

import java.io.IOException;
import java.net.ConnectException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.context.runner.ApplicationContextRunner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests that the sample's embedded Redis starts and stops with the application, and does
 * not start when another Redis is configured.
 */
class EmbeddedRedisTests {

	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withUserConfiguration(EmbeddedRedis.class);

	@Test
	void answersWhileTheApplicationRunsAndStopsWithIt() {
		AtomicInteger port = new AtomicInteger();
		this.runner.withPropertyValues("chicory.broker.redis.key-prefix=names-no-server").run((context) -> {
			port.set(context.getBean(EmbeddedRedis.class).getStandalone().getPort());
			assertThat(ping(port.get())).isEqualTo("+PONG");
		});
		assertThatExceptionOfType(ConnectException.class).isThrownBy(() -> ping(port.get()));
	}

	@ParameterizedTest
	@ValueSource(strings = { "spring.data.redis.url=redis://redis.invalid", "spring.data.redis.port=6380",
			"spring.data.redis.cluster.nodes[0]=redis.invalid:6379",
			"spring.data.redis.sentinel.nodes=redis.invalid:26379", "chicory.broker.redis.url=redis://redis.invalid",
			"chicory.broker.redis.host=redis.invalid" })
	void backsOffForAConfiguredRedis(String property) {
		this.runner.withPropertyValues(property)
			.run((context) -> assertThat(context).doesNotHaveBean(EmbeddedRedis.class));
	}

	private static String ping(int port) throws IOException {
		try (Socket socket = new Socket("127.0.0.1", port)) {
			socket.getOutputStream().write("PING\r\n".getBytes(StandardCharsets.US_ASCII));
			return new String(socket.getInputStream().readNBytes(5), StandardCharsets.US_ASCII);
		}
	}

}
