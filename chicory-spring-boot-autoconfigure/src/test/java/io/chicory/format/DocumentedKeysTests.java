package io.chicory.format;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that the table of keys in {@code docs/stored-format.md} and the stored samples
 * under {@code api} contain the same kinds of Redis key.
 */
class DocumentedKeysTests {

	private static final Map<String, String> TYPES = Map.of("SET", "string", "HSET", "hash", "SADD", "set", "ZADD",
			"sorted set", "XADD", "stream");

	@Test
	void everyDocumentedKeyHasASample() throws IOException {
		Set<String> samples = samples();
		// A cached reply (memo:) belongs to one process, so no later release reads it.
		assertThat(DocumentedKeys.kinds()).isNotEmpty()
			.filteredOn((kind) -> !kind.contains(" memo:"))
			.filteredOn((kind) -> samples.stream().noneMatch((key) -> DocumentedKeys.matches(kind, key)))
			.as("Kinds of key that no sample has")
			.isEmpty();
	}

	@Test
	void everySampledKeyIsDocumented() throws IOException {
		DocumentedKeys.assertDocumented(samples());
	}

	/**
	 * Returns the type and name of each key that holds something, in the samples of any
	 * format.
	 */
	private static Set<String> samples() throws IOException {
		Set<String> keys = new TreeSet<>();
		try (Stream<Path> files = Files.walk(SampleEnvironment.API)) {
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
