package io.chicory.format;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.StringCodec;

import io.chicory.testing.TestRedis;

/**
 * Dumps Redis keys as the text commands that rebuild them, and loads such dumps. A dump
 * has one command a line, quoted for {@code redis-cli}. This class uses no Chicory code,
 * so a change to Chicory cannot change what a stored sample means.
 */
final class RedisDump implements AutoCloseable {

	private static final Pattern WORD = Pattern.compile("'([^']*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\"|(\\S++)");

	private static final Pattern ESCAPE = Pattern.compile("\\\\(x..|.)");

	private final StatefulRedisConnection<String, String> connection;

	RedisDump(TestRedis redis, int database) {
		// ISO 8859-1 maps each byte to one character, which keeps binary values intact.
		this.connection = redis.client().connect(new StringCodec(StandardCharsets.ISO_8859_1));
		this.connection.sync().select(database);
	}

	void load(Path file) throws IOException {
		Files.readAllLines(file)
			.stream()
			.filter((line) -> !line.isEmpty())
			.forEach((line) -> call(words(line).toArray(String[]::new)));
	}

	List<String> keys() {
		return this.connection.sync().keys("*").stream().sorted().toList();
	}

	String type(String key) {
		return this.connection.sync().type(key);
	}

	boolean expires(String key) {
		return this.connection.sync().pttl(key) != -1;
	}

	/** Tells whether a key exists but holds nothing, which only a stream can do. */
	boolean isEmpty(String key) {
		return type(key).equals("stream") && this.connection.sync().xlen(key) == 0
				&& groups(key).stream().allMatch((group) -> group.get("pending").equals("0"));
	}

	/**
	 * Returns the commands that rebuild a key. An expiry is written as the remaining
	 * time, so that the key can be loaded in any year.
	 */
	String dump(String key) {
		List<List<String>> commands = new ArrayList<>();
		switch (type(key)) {
			case "string" -> commands.add(List.of("SET", key, this.connection.sync().get(key)));
			case "hash" -> new TreeMap<>(this.connection.sync().hgetall(key))
				.forEach((field, value) -> commands.add(List.of("HSET", key, field, value)));
			case "set" -> new TreeSet<>(this.connection.sync().smembers(key))
				.forEach((member) -> commands.add(List.of("SADD", key, member)));
			case "zset" -> pairs(call("ZRANGE", key, "0", "-1", "WITHSCORES"))
				.forEach((member, score) -> commands.add(List.of("ZADD", key, score, member)));
			case "stream" -> commands.addAll(stream(key));
			default -> throw new IllegalStateException(key + " is a " + type(key) + ", which has no text form yet");
		}
		if (expires(key)) {
			commands.add(List.of("PEXPIRE", key, this.connection.sync().pttl(key).toString()));
		}
		return commands.stream()
			.map((command) -> command.stream().map(RedisDump::quote).collect(Collectors.joining(" ", "", "\n")))
			.collect(Collectors.joining());
	}

	private List<List<String>> stream(String key) {
		List<List<String>> commands = new ArrayList<>();
		for (Object entry : list(call("XRANGE", key, "-", "+"))) {
			List<String> command = new ArrayList<>(List.of("XADD", key, list(entry).get(0).toString()));
			list(list(entry).get(1)).forEach((word) -> command.add(word.toString()));
			commands.add(command);
		}
		for (Map<String, String> group : groups(key)) {
			String name = group.get("name");
			commands.add(List.of("XGROUP", "CREATE", key, name, group.get("last-delivered-id"), "MKSTREAM"));
			for (Object consumer : list(call("XINFO", "CONSUMERS", key, name))) {
				commands.add(List.of("XGROUP", "CREATECONSUMER", key, name, pairs(consumer).get("name")));
			}
			for (Object pending : list(call("XPENDING", key, name, "-", "+", "1000"))) {
				List<String> lease = list(pending).stream().map(Object::toString).toList();
				long deliveredAt = System.currentTimeMillis() - Long.parseLong(lease.get(2));
				commands.add(List.of("XCLAIM", key, name, lease.get(1), "0", lease.get(0), "TIME",
						Long.toString(deliveredAt), "RETRYCOUNT", lease.get(3), "FORCE", "JUSTID"));
			}
		}
		commands.add(List.of("XSETID", key, pairs(call("XINFO", "STREAM", key)).get("last-generated-id")));
		return commands;
	}

	private List<Map<String, String>> groups(String key) {
		return list(call("XINFO", "GROUPS", key)).stream().map(RedisDump::pairs).toList();
	}

	// The command goes through a script, because Lettuce would otherwise have to be told
	// the shape of each command's reply.
	private Object call(String... command) {
		List<Object> reply = this.connection.sync()
			.eval("return { redis.call(unpack(ARGV)) }", ScriptOutputType.MULTI, new String[0], command);
		return reply.get(0);
	}

	private static List<?> list(Object reply) {
		return (List<?>) reply;
	}

	private static Map<String, String> pairs(Object reply) {
		Map<String, String> pairs = new LinkedHashMap<>();
		for (int i = 0; i < list(reply).size(); i += 2) {
			pairs.put(list(reply).get(i).toString(), String.valueOf(list(reply).get(i + 1)));
		}
		return pairs;
	}

	private static String quote(String word) {
		if (word.matches("[!-~&&[^'\"\\\\]]+")) {
			return word;
		}
		if (word.matches("[ -~&&[^']]*") && !word.endsWith("\\")) {
			return "'" + word + "'";
		}
		return word.chars().mapToObj((c) -> switch (c) {
			case '\n' -> "\\n";
			case '\t' -> "\\t";
			case '"', '\\' -> "\\" + (char) c;
			default -> (c < ' ' || c > '~') ? "\\x%02x".formatted(c) : Character.toString(c);
		}).collect(Collectors.joining("", "\"", "\""));
	}

	private static Stream<String> words(String line) {
		return WORD.matcher(line)
			.results()
			.map((word) -> (word.group(2) != null) ? unescape(word.group(2))
					: Objects.requireNonNullElse(word.group(1), word.group()));
	}

	private static String unescape(String text) {
		return ESCAPE.matcher(text).replaceAll((escape) -> Matcher.quoteReplacement(switch (escape.group(1).charAt(0)) {
			case 'n' -> "\n";
			case 't' -> "\t";
			case 'x' -> Character.toString(Integer.parseInt(escape.group(1).substring(1), 16));
			default -> escape.group(1);
		}));
	}

	@Override
	public void close() {
		this.connection.close();
	}

}
