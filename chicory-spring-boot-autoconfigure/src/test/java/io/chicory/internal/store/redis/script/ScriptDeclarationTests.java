package io.chicory.internal.store.redis.script;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import io.chicory.internal.store.redis.script.ScriptField.ValueType;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks that each of Chicory's Lua scripts agrees with its own declarations, and that
 * the Java classes agree with them too. The checks read the sources, so they also cover
 * paths that no other test takes.
 */
class ScriptDeclarationTests {

	private static final Path LUA = Path.of("src/main/resources", ScriptSource.FOLDER);

	private static final Path JAVA = Path.of("src/main/java/io/chicory/internal/store/redis");

	@ParameterizedTest
	@MethodSource("files")
	void fileDeclaresExactlyTheQueueKeysThatItUses(String file) {
		String text = ScriptSource.readResource(file);
		List<String> declared = matches("(?m)^-- @keys (.*)", text).flatMap((names) -> Stream.of(names.split(", ")))
			.toList();

		assertThat(declared).containsExactlyInAnyOrderElementsOf(distinct("\\bkeys\\.(\\w+)", withoutComments(text)))
			.isSubsetOf(distinct("Map\\.entry\\(\"(\\w+)\"", javaSources()));
		assertThat(withoutComments(text)).doesNotContain("KEYS[", "ARGV");
	}

	@ParameterizedTest
	@MethodSource("scripts")
	void scriptUsesExactlyTheArgumentsThatItDeclares(String script) {
		ScriptSignature signature = LuaScript.load(script).signature();
		String code = codeOf(script);

		assertThat(distinct("\\bargs\\.(\\w+)", code))
			.containsExactlyInAnyOrderElementsOf(names(signature.arguments()));
	}

	@ParameterizedTest
	@MethodSource("scripts")
	void scriptBuildsRepliesFromExactlyTheFieldsThatItDeclares(String script) {
		ScriptSignature signature = LuaScript.load(script).signature();
		String code = codeOf(script);

		assertThat(code).contains("return reply {");
		assertThat(fieldsGivenTo("reply", code)).containsExactlyInAnyOrderElementsOf(names(signature.reply()));
		signature.records().forEach((name, record) -> {
			if (code.contains(name + " {")) {
				assertThat(fieldsGivenTo(name, code)).containsExactlyInAnyOrderElementsOf(names(record));
			}
		});
	}

	@Test
	void eachScriptIsLoadedOnceAndEachFragmentIsIncluded() {
		assertThat(matches("LuaScript\\s*\\.load\\(\"(.*?)\"\\)", javaSources()))
			.containsExactlyInAnyOrderElementsOf(scripts());
		Set<String> included = new TreeSet<>();
		scripts().forEach((script) -> ScriptSource.assemble(script, ScriptSource::readResource)
			.lines()
			.forEach((line) -> included.add(line.file().replace(".lua", ""))));
		assertThat(included).containsExactlyElementsOf(files());
	}

	@Test
	void javaSetsExactlyTheDeclaredArgumentsAndReadsExactlyTheDeclaredReplies() {
		Set<String> arguments = new TreeSet<>();
		Set<String> replies = new TreeSet<>();
		for (String script : scripts()) {
			ScriptSignature signature = LuaScript.load(script).signature();
			collectNames(signature, signature.arguments(), arguments);
			collectNames(signature, signature.reply(), replies);
		}

		assertThat(distinct("\\b(?:set|setIfDeclared|setRecord|addRecord|details)\\(\"(\\w+)\"", javaSources()))
			.containsExactlyElementsOf(arguments);
		assertThat(distinct(
				"\\.(?:has|flag|number|instant|bytes|text|optionalText|bytesList|textList|numberList|record|recordList|map)\\(\"(\\w+)\"",
				javaSources()))
			.containsExactlyElementsOf(replies);
	}

	// CI lints the assembled scripts in this folder, which finds a missing include.
	@ParameterizedTest
	@MethodSource("scripts")
	void scriptIsSentNoCommentsAndHasAKeyToBeRoutedBy(String script) throws IOException {
		LuaScript loaded = LuaScript.load(script);
		Path file = Path.of("target", "lua", script + ".lua");
		Files.createDirectories(file.getParent());
		Files.writeString(file, loaded.text());

		assertThat(loaded.text()).doesNotContain("\n--");
		assertThat(loaded.signature().queueKeys().size() + loaded.signature()
			.arguments()
			.fields()
			.stream()
			.filter((field) -> field.type() == ValueType.KEY && !field.optional() && !field.list())
			.count()).isPositive();
	}

	static List<String> files() {
		return filesUnder(LUA, Integer.MAX_VALUE).map((file) -> LUA.relativize(file).toString().replace(".lua", ""))
			.sorted()
			.toList();
	}

	static List<String> scripts() {
		return files().stream().filter((file) -> !file.contains("/fragments/")).toList();
	}

	private static String javaSources() {
		return filesUnder(JAVA, 1).map((file) -> Assertions.contentOf(file.toFile(), StandardCharsets.UTF_8))
			.collect(Collectors.joining("\n"));
	}

	private static Stream<Path> filesUnder(Path folder, int depth) {
		try (Stream<Path> files = Files.walk(folder, depth)) {
			return files.filter(Files::isRegularFile).toList().stream();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static String codeOf(String script) {
		return ScriptSource.assemble(script, ScriptSource::readResource).code().text();
	}

	private static String withoutComments(String lua) {
		return lua.replaceAll("(?m)^ *--.*", "");
	}

	/** Finds the names on the left of '=' in every call {@code constructor { ... }}. */
	private static Set<String> fieldsGivenTo(String constructor, String code) {
		Set<String> fields = new TreeSet<>();
		Matcher call = Pattern.compile("\\b" + constructor + " (?=\\{)").matcher(code);
		Matcher token = Pattern.compile("[{}]|(\\w+) = ").matcher(code);
		while (call.find()) {
			token.region(call.end(), code.length());
			int depth = 0;
			do {
				assertThat(token.find()).isTrue();
				depth += token.group().equals("{") ? 1 : token.group().equals("}") ? -1 : 0;
				if (depth == 1 && token.group(1) != null) {
					fields.add(token.group(1));
				}
			}
			while (depth > 0);
		}
		return fields;
	}

	private static void collectNames(ScriptSignature signature, ScriptRecord record, Set<String> names) {
		for (ScriptField field : record.fields()) {
			names.add(field.name());
			if (field.type() == ValueType.RECORD) {
				collectNames(signature, signature.recordOf(field), names);
			}
		}
	}

	private static List<String> names(ScriptRecord record) {
		return record.fields().stream().map(ScriptField::name).toList();
	}

	private static Set<String> distinct(String regex, String text) {
		return matches(regex, text).collect(Collectors.toCollection(TreeSet::new));
	}

	private static Stream<String> matches(String regex, String text) {
		return Pattern.compile(regex).matcher(text).results().map((match) -> match.group(1));
	}

}
