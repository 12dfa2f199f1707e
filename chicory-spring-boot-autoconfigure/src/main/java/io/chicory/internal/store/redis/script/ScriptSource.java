package io.chicory.internal.store.redis.script;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

import org.springframework.core.io.ClassPathResource;

/**
 * Assembles a Lua script from its file and the fragments that it includes, and remembers
 * the file that each line came from. A fragment is inserted at its first
 * {@code -- @include} line, and later includes of the same fragment are skipped.
 *
 * @param lines the script's lines, in order
 */
record ScriptSource(List<SourceLine> lines) {

	/** The class path folder that holds the scripts. */
	static final String FOLDER = "io/chicory/internal/store/redis/lua/";

	private static final String INCLUDE = "-- @include ";

	private static final String EXPORTS = "-- @exports ";

	/**
	 * Assembles a script.
	 * @param path the script's path, without {@code .lua}
	 * @param reader gives the text of the file at such a path
	 */
	static ScriptSource assemble(String path, UnaryOperator<String> reader) {
		List<SourceLine> lines = new ArrayList<>();
		include(path, reader, new HashSet<>(), lines);
		return new ScriptSource(List.copyOf(lines));
	}

	private static void include(String path, UnaryOperator<String> reader, Set<String> included,
			List<SourceLine> lines) {
		if (!included.add(path)) {
			return;
		}
		String file = path + ".lua";
		int number = 0;
		boolean exports = false;
		boolean inBlock = false;
		for (String text : reader.apply(path).lines().map(String::strip).toList()) {
			number++;
			if (text.startsWith(INCLUDE)) {
				include(text.substring(INCLUDE.length()).strip(), reader, included, lines);
			}
			else if (text.startsWith(EXPORTS)) {
				lines.add(new SourceLine(file, number, "local " + text.substring(EXPORTS.length())));
				exports = true;
			}
			else if (!text.isEmpty()) {
				// Lua allows a script 200 local names. A block ends the scope of a file's
				// own.
				if (exports && !inBlock) {
					lines.add(new SourceLine(file, number, "do"));
					inBlock = true;
				}
				lines.add(new SourceLine(file, number, text));
			}
		}
		if (inBlock) {
			lines.add(new SourceLine(file, number, "end"));
		}
	}

	/** Reads a script or a fragment from the class path. */
	static String readResource(String path) {
		try {
			return new ClassPathResource(FOLDER + path + ".lua", ScriptSource.class.getClassLoader())
				.getContentAsString(StandardCharsets.UTF_8);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Returns the lines that are not comments, which are all that Redis needs. */
	ScriptSource code() {
		return new ScriptSource(this.lines.stream().filter((line) -> !line.text().startsWith("--")).toList());
	}

	String text() {
		return this.lines.stream().map(SourceLine::text).collect(Collectors.joining("\n"));
	}

	/**
	 * One line of a Lua file.
	 *
	 * @param file the file's path in the scripts' folder
	 * @param number the line's number in that file, from 1
	 * @param text the line without its indentation
	 */
	record SourceLine(String file, int number, String text) {

		String position() {
			return this.file + ":" + this.number;
		}

	}

}
