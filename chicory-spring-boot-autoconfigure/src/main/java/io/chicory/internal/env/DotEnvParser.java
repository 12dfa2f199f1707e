package io.chicory.internal.env;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;

/**
 * Parses the {@code CHICORY_*} variables in a {@code .env} file. The other lines belong
 * to other tools, so a malformed line among them is not an error. Error messages never
 * quote a value, because the value may be a password.
 */
final class DotEnvParser {

	private static final Pattern ASSIGNMENT = Pattern.compile("[\\h\\p{Cf}]*+(?:export\\h++)?([\\w.-]++)\\h*+(=?)(.*)",
			Pattern.DOTALL);

	private static final Pattern COMMENT = Pattern.compile("\\h#");

	private static final Pattern CHICORY_PREFIX = Pattern.compile("CHICORY_", Pattern.CASE_INSENSITIVE);

	private final List<String> lines;

	private final Map<String, String> values = new LinkedHashMap<>();

	private int nextLine;

	private DotEnvParser(String text) {
		this.lines = text.lines().toList();
	}

	/**
	 * Parses a file's content, and returns the Chicory variables by upper-case name.
	 * @throws InvalidConfigurationException if one of Chicory's lines is malformed
	 */
	static Map<String, String> parse(byte[] bytes) {
		DotEnvParser parser = new DotEnvParser(decode(bytes));
		while (parser.nextLine < parser.lines.size()) {
			parser.readLine();
		}
		return parser.values;
	}

	// Windows tools often write UTF-16. Concatenating two files can leave a byte order
	// mark in the middle.
	private static String decode(byte[] bytes) {
		String start = HexFormat.of().formatHex(bytes, 0, Math.min(2, bytes.length));
		Charset charset = (start.equals("fffe") || start.equals("feff")) ? StandardCharsets.UTF_16
				: start.matches("(?!00)..00") ? StandardCharsets.UTF_16LE
						: start.matches("00(?!00)..") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_8;
		String text = new String(bytes, charset).replace("\uFEFF", "");
		// Lines that were appended in another encoding would decode to garbage and be
		// silently skipped, so compare with a count in the raw bytes.
		if (CHICORY_PREFIX.matcher(new String(bytes, StandardCharsets.ISO_8859_1).replace("\0", ""))
			.results()
			.count() > CHICORY_PREFIX.matcher(text).results().count()) {
			throw new InvalidConfigurationException(
					"The .env file has a CHICORY_* line that is not in the encoding of the rest, or is neither UTF-8 nor UTF-16.",
					"Save the whole file as UTF-8.");
		}
		return text;
	}

	private void readLine() {
		int number = this.nextLine + 1;
		Matcher line = ASSIGNMENT.matcher(this.lines.get(this.nextLine++));
		if (!line.matches()) {
			return;
		}
		String name = line.group(1).toUpperCase(Locale.ROOT);
		boolean chicoryVariable = name.startsWith("CHICORY_");
		try {
			Assert.isTrue(!line.group(2).isEmpty(), "has no '='");
			String value = readValue(line.group(3));
			if (chicoryVariable) {
				Assert.isTrue(value.indexOf('\uFFFD') < 0 && value.indexOf('\0') < 0, "is not UTF-8 text");
				this.values.put(name, value);
			}
		}
		catch (IllegalArgumentException ex) {
			if (chicoryVariable) {
				throw new InvalidConfigurationException(
						"Line " + number + " of .env, which sets " + Names.quote(name) + ", " + ex.getMessage() + ".",
						"Write it as NAME=value, NAME=\"value\" or NAME='value', and save the file as UTF-8.");
			}
			// Another tool's unclosed quote must not swallow the lines that follow it.
			this.nextLine = number;
		}
	}

	private String readValue(String rest) {
		String text = strip(rest);
		if (text.startsWith("\"") || text.startsWith("'")) {
			return readQuoted(text.charAt(0), rest.substring(rest.indexOf(text.charAt(0)) + 1));
		}
		Assert.isTrue(!text.matches("(?s)[\u2018\u201C].*"), "has a typographic quote");
		Matcher comment = COMMENT.matcher(rest);
		return comment.find() ? strip(rest.substring(0, comment.start())) : text;
	}

	// A quoted value may span several lines. Escapes apply only within double quotes.
	private String readQuoted(char quote, String first) {
		StringBuilder value = new StringBuilder();
		String line = first;
		while (true) {
			for (int i = 0; i < line.length(); i++) {
				char c = line.charAt(i);
				int escape = (quote == '"' && c == '\\' && i + 1 < line.length())
						? "\"\\nrt".indexOf(line.charAt(i + 1)) : -1;
				if (escape >= 0) {
					value.append("\"\\\n\r\t".charAt(escape));
					i++;
				}
				else if (c == quote) {
					String after = strip(line.substring(i + 1));
					Assert.isTrue(after.isEmpty() || after.startsWith("#"), "goes on after its closing quote");
					return value.toString();
				}
				else {
					value.append(c);
				}
			}
			Assert.isTrue(this.nextLine < this.lines.size(), "has no closing quote");
			value.append('\n');
			line = this.lines.get(this.nextLine++);
		}
	}

	// String.strip keeps the no-break spaces in text that was pasted from a web page.
	private static String strip(String text) {
		return StringUtils.trimTrailingCharacter(StringUtils.trimLeadingCharacter(text.strip(), '\u00A0'), '\u00A0')
			.strip();
	}

}
