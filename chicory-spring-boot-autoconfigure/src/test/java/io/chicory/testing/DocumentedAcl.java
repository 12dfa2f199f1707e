package io.chicory.testing;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import io.lettuce.core.RedisURI;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import org.assertj.core.api.Assertions;

import io.chicory.internal.message.TaskIds;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Creates the Redis ACL user that {@code docs/production.md} describes, by reading the
 * rules from that page. Tests that run as this user prove that the documented permissions
 * are enough.
 */
public final class DocumentedAcl {

	private DocumentedAcl() {
	}

	/** Returns what follows {@code ACL SETUSER chicory} in the manual. */
	public static List<String> rules() {
		String page = Assertions.contentOf(Path.of("..", "docs", "production.md").toFile(), StandardCharsets.UTF_8);
		Matcher command = Pattern.compile("ACL SETUSER chicory ([^`]+)```").matcher(page);
		assertThat(command.find()).isTrue();
		return List.of(command.group(1).strip().split("\\s+"));
	}

	/** Creates the user, with any extra rules, and clears the ACL log. */
	public static void grant(TestRedis redis, String... more) {
		CommandArgs<String, String> args = new CommandArgs<>(StringCodec.UTF8).add("SETUSER")
			.add("chicory")
			.add("reset");
		Stream.concat(rules().stream(), Stream.of(more)).forEach(args::add);
		redis.commands().dispatch(CommandType.ACL, new StatusOutput<>(StringCodec.UTF8), args);
		redis.commands().aclLogReset();
	}

	public static String[] properties() {
		return properties("chicory");
	}

	public static String[] properties(String keyPrefix) {
		return new String[] { "spring.data.redis.username=chicory", "spring.data.redis.password=password",
				"chicory.broker.redis.key-prefix=" + keyPrefix };
	}

	/** Returns a unique key prefix that the user is allowed to access. */
	public static String freshPrefix() {
		return "chicory:test-" + TaskIds.next();
	}

	/**
	 * Returns an address with the user's credentials.
	 */
	public static RedisURI uri(String url) {
		return RedisURI.builder(RedisURI.create(url)).withAuthentication("chicory", "password").build();
	}

	/**
	 * Lists the commands, keys and channels that the ACL has denied, apart from the
	 * {@code CLIENT} commands of Lettuce's handshake.
	 */
	public static List<String> denials(TestRedis redis) {
		return redis.commands()
			.aclLog(1_000)
			.stream()
			.map((entry) -> String.valueOf(entry.get("object")))
			.filter((object) -> !object.startsWith("client"))
			.toList();
	}

}
