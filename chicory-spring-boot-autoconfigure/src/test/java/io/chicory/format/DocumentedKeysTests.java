package io.chicory.format;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds the table of keys in {@code docs/stored-format.md} and the samples to each other.
 */
class DocumentedKeysTests {

	private static final Pattern NAME = Pattern.compile("`([^`]+)`");

	private static final Map<String, String> TYPES = Map.of("SET", "string", "HSET", "hash", "SADD", "set", "ZADD",
			"sorted set", "XADD", "stream");

	@Test
	void everyDocumentedKeyHasASample() throws IOException {
		Set<String> samples = samples();
		// A memo belongs to one process, so no later release reads it.
		assertThat(documented()).isNotEmpty()
			.filteredOn((kind) -> !kind.contains(" memo:"))
			.filteredOn((kind) -> samples.stream().noneMatch((key) -> isOf(kind, key)))
			.as("Kinds of key that no sample has")
			.isEmpty();
	}

	@Test
	void everySampledKeyIsDocumented() throws IOException {
		List<String> kinds = documented();
		assertThat(samples()).isNotEmpty()
			.filteredOn((key) -> kinds.stream().noneMatch((kind) -> isOf(kind, key)))
			.as("Keys that the table lacks")
			.isEmpty();
	}

	private static boolean isOf(String kind, String key) {
		return key.matches(kind.replaceAll("<\\w+>", "[^:]+"));
	}

	/** Returns each kind's type and name, such as {@code hash held:<queue>}. */
	private static List<String> documented() throws IOException {
		List<String> rows = Files.readAllLines(Path.of("..", "docs", "stored-format.md"))
			.stream()
			.dropWhile((line) -> !line.startsWith("| Key | Type |"))
			.takeWhile((line) -> line.startsWith("|"))
			.skip(2)
			.toList();
		List<String> kinds = new ArrayList<>();
		for (String row : rows) {
			String[] cells = row.split("\\|", 4);
			String type = cells[2].replaceFirst(",.*", "").strip();
			List<String> names = NAME.matcher(cells[1]).results().map((name) -> name.group(1)).toList();
			// A name that begins with a colon follows the queue of the row's first.
			String stem = names.get(0).replaceFirst("(?<=<queue>).*", "");
			names.forEach((name) -> kinds.add(type + " " + (name.startsWith(":") ? stem + name : name)));
		}
		return kinds;
	}

	/**
	 * Returns the type and name of each key that holds something, in the samples of any
	 * format.
	 */
	private static Set<String> samples() throws IOException {
		Set<String> keys = new TreeSet<>();
		try (Stream<Path> files = Files.walk(Site.API)) {
			for (Path file : files.filter((path) -> path.toString().endsWith(".redis")).toList()) {
				Files.readAllLines(file)
					.stream()
					.map((line) -> line.split(" ", 3))
					.filter((words) -> TYPES.containsKey(words[0]))
					.forEach((words) -> keys.add(TYPES.get(words[0]) + " " + words[1].substring("chicory:".length())));
			}
		}
		return keys;
	}

}
