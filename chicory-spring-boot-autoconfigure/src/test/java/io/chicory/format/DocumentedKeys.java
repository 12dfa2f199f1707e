package io.chicory.format;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.linesOf;

/**
 * Parses the table of Redis keys in {@code docs/stored-format.md}, so that tests can
 * check real keys against the documentation.
 */
final class DocumentedKeys {

	private static final Pattern NAME = Pattern.compile("`([^`]+)`");

	private DocumentedKeys() {
	}

	/**
	 * Asserts that the table has each key, given as its type and its name without the
	 * prefix.
	 */
	static void assertDocumented(Collection<String> keys) {
		List<String> kinds = kinds();
		assertThat(keys).isNotEmpty()
			.filteredOn((key) -> kinds.stream().noneMatch((kind) -> matches(kind, key)))
			.as("Keys that the table lacks")
			.isEmpty();
	}

	static boolean matches(String kind, String key) {
		return key.matches(kind.replaceAll("<\\w+>", "[^:]+"));
	}

	/**
	 * Returns the type and name of each kind of key, such as {@code hash held:<queue>}.
	 */
	static List<String> kinds() {
		List<String> rows = linesOf(Path.of("..", "docs", "stored-format.md"), StandardCharsets.UTF_8).stream()
			.dropWhile((line) -> !line.startsWith("| Key | Type |"))
			.takeWhile((line) -> line.startsWith("|"))
			.skip(2)
			.toList();
		List<String> kinds = new ArrayList<>();
		for (String row : rows) {
			String[] cells = row.split("\\|", 4);
			String type = cells[2].replaceFirst(",.*", "").strip();
			List<String> names = NAME.matcher(cells[1]).results().map((name) -> name.group(1)).toList();
			// A name that begins with a colon is a suffix to the row's first name, up to
			// its queue.
			String stem = names.get(0).replaceFirst("(?<=<queue>).*", "");
			names.forEach((name) -> kinds.add(type + " " + (name.startsWith(":") ? stem + name : name)));
		}
		return kinds;
	}

}
