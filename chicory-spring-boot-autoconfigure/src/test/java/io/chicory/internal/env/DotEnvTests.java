package io.chicory.internal.env;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.logging.DeferredLogs;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

import io.chicory.internal.support.InvalidConfigurationException;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests how a {@code .env} file is parsed, in every supported encoding, and how its
 * variables rank among the other property sources.
 */
class DotEnvTests {

	private static final String FILE = "# Local settings\nOTHER=it's\nexport CHICORY_WORKER_QUEUE=mail # two\nCHICORY_BROKER_REDIS_PASSWORD=\"pä ss\"\n";

	@ParameterizedTest
	@CsvSource({ "UTF-8, false", "UTF-8, true", "UTF-16LE, false", "UTF-16LE, true", "UTF-16BE, false",
			"UTF-16BE, true" })
	void encodingAndLineEndsMakeNoDifference(Charset charset, boolean mark) {
		for (String end : List.of("\n", "\r\n", "\r")) {
			assertThat(DotEnvParser.parse(((mark ? "\uFEFF" : "") + FILE.replace("\n", end)).getBytes(charset)))
				.isEqualTo(Map.of("CHICORY_WORKER_QUEUE", "mail", "CHICORY_BROKER_REDIS_PASSWORD", "pä ss"));
		}
	}

	static Stream<Arguments> spellings() {
		return Stream.of(Arguments.of("CHICORY_A=", ""), Arguments.of("CHICORY_A= # none", ""),
				Arguments.of("\t export  chicory_a = x y \t", "x y"), Arguments.of("CHICORY_A=a#b=c", "a#b=c"),
				Arguments.of("CHICORY_A='a #\\n\"' # note", "a #\\n\""),
				Arguments.of("CHICORY_A=\"a\\n\\\"\\d\"", "a\n\"\\d"), Arguments.of("CHICORY_A=\"a\r\nb\"", "a\nb"),
				Arguments.of("CHICORY_A=1\nCHICORY_A=2\n#CHICORY_A=3", "2"),
				Arguments.of("\u00A0CHICORY_A=\u00A01\u00A0", "1"), Arguments.of("\u200BCHICORY_A=1", "1"),
				Arguments.of("OTHER=1\n\uFEFFCHICORY_A=1", "1"), Arguments.of("OTHER=\"open\nCHICORY_A=\"1\"", "1"),
				Arguments.of("CHICORY_A=1\nKEY=\"x\nCHICORY_B=2\n\"", "1"));
	}

	@ParameterizedTest
	@MethodSource("spellings")
	void lineIsReadAsPeopleWriteIt(String text, String value) {
		assertThat(DotEnvParser.parse(text.getBytes(StandardCharsets.UTF_8))).isEqualTo(Map.of("CHICORY_A", value));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			value = { "CHICORY_A: hunter2 | UTF-8 | has no '='", "CHICORY_A=\"hunter2 | UTF-8 | has no closing quote",
					"CHICORY_A='hunter2'x | UTF-8 | goes on after its closing quote",
					"CHICORY_A=\u201Chunter2\u201D | UTF-8 | has a typographic quote",
					"CHICORY_A=hunter2ä | windows-1252 | is not UTF-8" })
	void malformedLineIsRefusedWithoutItsValue(String line, Charset charset, String reason) {
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> DotEnvParser.parse(("A=1\n" + line).getBytes(charset)))
			.withMessageContainingAll("Line 2", "CHICORY_A", reason)
			.withMessageNotContaining("hunter2");
	}

	// Windows PowerShell's >> operator appends UTF-16, whatever the file's encoding is.
	@ParameterizedTest
	@CsvSource({ "UTF-8, UTF-16LE", "UTF-16, UTF-8", "UTF-32LE, UTF-32LE" })
	void lineInAnotherEncodingIsRefusedRatherThanSkipped(Charset first, Charset second) throws IOException {
		ByteArrayOutputStream file = new ByteArrayOutputStream();
		file.write("OTHER=1\r\n".getBytes(first));
		file.write("CHICORY_A=1\r\n".getBytes(second));
		assertThatExceptionOfType(InvalidConfigurationException.class)
			.isThrownBy(() -> DotEnvParser.parse(file.toByteArray()))
			.withMessageContaining("as UTF-8");
	}

	@Test
	void fileRanksBetweenRealVariablesAndApplicationProperties(@TempDir Path directory) throws IOException {
		StandardEnvironment environment = new StandardEnvironment();
		MutablePropertySources sources = environment.getPropertySources();
		sources.replace("systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment",
				Map.of("CHICORY_WORKER_HEARTBEAT_TTL", "real")));
		sources.addLast(new MapPropertySource("application", Map.of("chicory.worker.max-deliveries", "application")));
		new DotEnvPostProcessor(new DeferredLogs()).add(
				Files.writeString(directory.resolve(".env"),
						"CHICORY_WORKER_HEARTBEAT_TTL=file\nCHICORY_WORKER_MAX_DELIVERIES=file\nSERVER_PORT=1"),
				sources);
		Binder binder = Binder.get(environment);
		assertThat(binder.bind("chicory.worker.heartbeat-ttl", String.class).get()).isEqualTo("real");
		assertThat(binder.bind("chicory.worker.max-deliveries", String.class).get()).isEqualTo("file");
		assertThat(environment.containsProperty("server.port")).isFalse();
	}

	@Test
	void directoryOrMissingFileAddsNothing(@TempDir Path directory) {
		MutablePropertySources sources = new MutablePropertySources();
		Stream.of(directory, directory.resolve(".env"))
			.forEach((path) -> new DotEnvPostProcessor(new DeferredLogs()).add(path, sources));
		assertThat(sources).isEmpty();
	}

	@Property(seed = "2026", tries = 1000)
	void anyBytesGiveValuesOrAClearRefusal(@ForAll("files") byte[] bytes) {
		try {
			assertThat(DotEnvParser.parse(bytes)).allSatisfy((name, value) -> {
				assertThat(name).startsWith("CHICORY_");
				assertThat(value).doesNotContain("\0", "\uFFFD");
			});
		}
		catch (InvalidConfigurationException ex) {
			assertThat(ex.problem()).contains(".env");
			assertThat(ex.fix()).contains("UTF-8");
		}
	}

	// Random bytes alone would almost never spell the name of a variable.
	@Provide
	Arbitrary<byte[]> files() {
		Arbitrary<String> noise = Arbitraries.strings().withCharRange('\0', '\u00FF').ofMaxLength(4);
		return Arbitraries
			.oneOf(noise,
					Arbitraries.of("\nCHICORY_A=", "\nCHICORY_B", "\nX=", "export ", "\"", "'", "\\", " #", "\r",
							"\u00FF\u00FE"))
			.list()
			.ofMaxSize(12)
			.map((parts) -> String.join("", parts).getBytes(StandardCharsets.ISO_8859_1));
	}

}
