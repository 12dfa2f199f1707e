package io.chicory.docs;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.assertj.core.api.Assertions;

/**
 * Reads the code blocks, links and heading anchors of a Markdown file in the repository.
 *
 * @param path the file's location
 */
record Page(Path path) {

	static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

	private static final Pattern BLOCK = Pattern.compile("(?ms)^ *```(\\w*)[^\\n]*\\n(.*?)^ *```$");

	static Page of(String name) {
		return new Page(ROOT.resolve(name));
	}

	/** Returns the pages under {@code docs}. */
	static List<Page> topics() {
		try (Stream<Path> files = Files.walk(ROOT.resolve("docs"))) {
			return files.filter((file) -> file.toString().endsWith(".md")).sorted().map(Page::new).toList();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	static List<Page> all() {
		return Stream
			.concat(Stream.of("README.md", "CONTRIBUTING.md", "api/README.md", "chicory-sample-app/README.md")
				.map(Page::of), topics().stream())
			.toList();
	}

	List<String> blocks(String language) {
		return BLOCK.matcher(text())
			.results()
			.filter((block) -> block.group(1).equals(language))
			.map((block) -> block.group(2))
			.toList();
	}

	/** Returns the targets of the links and images that stay inside the repository. */
	List<String> links() {
		return Pattern.compile("]\\(([^)\\s]+)")
			.matcher(prose().replaceAll("`[^`\\n]*`", ""))
			.results()
			.map((link) -> link.group(1))
			.filter((target) -> !target.matches("[a-z]+:.*"))
			.toList();
	}

	/** Returns the file that one of this page's links leads to. */
	Path fileOf(String link) {
		String file = link.replaceFirst("#.*", "");
		return file.isEmpty() ? this.path : this.path.resolveSibling(file).normalize();
	}

	/** Returns the anchors that GitHub gives the headings. */
	List<String> anchors() {
		return Pattern.compile("(?m)^#+ (.+)$")
			.matcher(prose())
			.results()
			.map((heading) -> heading.group(1)
				.toLowerCase(Locale.ROOT)
				.replaceAll("[^\\p{L}\\p{N} _-]", "")
				.replace(' ', '-'))
			.toList();
	}

	private String prose() {
		return BLOCK.matcher(text()).replaceAll("");
	}

	private String text() {
		return Assertions.contentOf(this.path.toFile(), StandardCharsets.UTF_8);
	}

	@Override
	public String toString() {
		return ROOT.relativize(this.path).toString();
	}

}
