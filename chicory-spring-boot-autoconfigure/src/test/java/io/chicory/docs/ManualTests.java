package io.chicory.docs;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.assertj.core.api.Assertions;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks that each Java and Kotlin example in the manual is also in the tested sources,
 * and that each link leads to a file and a heading.
 */
class ManualTests {

	private static final Path EXAMPLES = Path.of("src", "test", "java", "com", "example");

	private static final Pattern TOKEN = Pattern.compile("\"(?:\\\\.|[^\"\\\\])*\"|//[^\\n]*|/\\*.*?\\*/|\\w+|\\S",
			Pattern.DOTALL);

	@Test
	void everyJavaBlockIsInTheExamplesSources() throws IOException {
		String sources = codeUnder(EXAMPLES);
		assertThat(Page.of("README.md").blocks("java")).isNotEmpty();
		SoftAssertions softly = new SoftAssertions();
		for (Page page : Page.all()) {
			for (String block : page.blocks("java")) {
				// The example must begin at the start of a statement or a declaration.
				Pattern example = Pattern.compile("(?m)(^|[;{}] )" + Pattern.quote(code(block)));
				if (!example.matcher(sources).find()) {
					softly.fail("%s has an example that no file under %s has:%n%s", page, EXAMPLES, block);
				}
			}
		}
		softly.assertAll();
	}

	@Test
	void everyKotlinBlockIsInTheKotlinApplication() throws IOException {
		List<String> blocks = Page.all()
			.stream()
			.flatMap((page) -> page.blocks("kotlin").stream())
			.map(ManualTests::code)
			.toList();
		assertThat(blocks).isNotEmpty();
		assertThat(codeUnder(Page.ROOT.resolve("integration/kotlin-app/src"))).contains(blocks);
	}

	@Test
	void everyLinkLeadsToAFileAndAHeading() {
		SoftAssertions softly = new SoftAssertions();
		for (Page page : Page.all()) {
			for (String link : page.links()) {
				Path file = page.fileOf(link);
				softly.assertThat(file).as("%s links to %s", page, link).exists();
				if (link.contains("#") && Files.exists(file)) {
					softly.assertThat(new Page(file).anchors())
						.as("%s links to %s", page, link)
						.contains(link.substring(link.indexOf('#') + 1));
				}
			}
		}
		softly.assertAll();
	}

	@Test
	void readmeLinksToEveryPage() {
		Page readme = Page.of("README.md");
		assertThat(readme.links()).map(readme::fileOf).containsAll(Page.topics().stream().map(Page::path).toList());
	}

	private static String codeUnder(Path folder) throws IOException {
		try (Stream<Path> files = Files.walk(folder)) {
			return files.filter((file) -> file.toString().matches(".*\\.(java|kt)"))
				.map((file) -> code(Assertions.contentOf(file.toFile(), StandardCharsets.UTF_8)))
				.collect(Collectors.joining("\n"));
		}
	}

	/**
	 * Returns the code's tokens without comments and layout, which differ between the
	 * formatted sources and a page.
	 */
	private static String code(String text) {
		return TOKEN.matcher(text)
			.results()
			.map(MatchResult::group)
			.filter((token) -> !token.startsWith("//") && !token.startsWith("/*"))
			.collect(Collectors.joining(" "));
	}

}
