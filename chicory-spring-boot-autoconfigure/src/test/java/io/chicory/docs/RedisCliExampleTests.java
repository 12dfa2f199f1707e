package io.chicory.docs;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

import com.example.manual.Invoices;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.ValueOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Runs the redis-cli example of stored-format.md, and checks that a worker runs the task
 * that it enqueues.
 */
class RedisCliExampleTests {

	@Test
	void entryIsRunAndItsResultIsRead() throws IOException {
		Page page = Page.of("docs/stored-format.md");
		List<List<String>> commands = argumentsOfRedisCli(page.blocks("sh").get(0));
		assertThat(commands).hasSize(2);
		try (TestRedis redis = TestRedis.start(); Apps apps = new Apps()) {
			apps.with(Invoices.class)
				.set("spring.data.redis.port=" + redis.port(), "chicory.broker.redis.key-prefix=chicory")
				.start();
			send(redis, commands.get(0));
			JsonNode result = JsonMapper.shared()
				.readTree(await().until(() -> send(redis, commands.get(1)), Objects::nonNull));
			assertThat(result.get("state").asString()).isEqualTo("SUCCESS");
			assertThat(result.get("result").asString()).isEqualTo("Invoice 42");
		}
	}

	// A real shell reads the quotes. The tests cannot count on redis-cli being installed.
	private static List<List<String>> argumentsOfRedisCli(String script) throws IOException {
		Process shell = new ProcessBuilder("bash", "-c", "redis-cli() { printf '%s\\t' \"$@\"; echo; }\n" + script)
			.redirectErrorStream(true)
			.start();
		try (BufferedReader output = shell.inputReader()) {
			return output.lines().map((line) -> List.of(line.split("\t"))).toList();
		}
	}

	private static String send(TestRedis redis, List<String> command) {
		return redis.commands()
			.dispatch(CommandType.valueOf(command.get(0)), new ValueOutput<>(StringCodec.UTF8),
					new CommandArgs<>(StringCodec.UTF8).addValues(command.subList(1, command.size())));
	}

}
