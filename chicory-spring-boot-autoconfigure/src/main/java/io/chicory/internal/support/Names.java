package io.chicory.internal.support;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

/**
 * The rules for text that becomes part of a key or a log line.
 */
public final class Names {

	/** What a queue's name must be, for error messages. */
	public static final String QUEUE_NAME_RULE = "1 to 128 letters, digits, dots, dashes or underscores";

	/** What an id or a task's name must be, for error messages. */
	public static final String IDENTIFIER_RULE = "1 to 200 characters, none of them a control character";

	/**
	 * The order in which Redis sorts text: by code point, as UTF-8 does.
	 */
	public static final Comparator<String> UTF8_ORDER = Comparator
		.comparing((text) -> text.getBytes(StandardCharsets.UTF_8), Arrays::compareUnsigned);

	private static final int MAX_IDENTIFIER_LENGTH = 200;

	private static final Pattern QUEUE_NAME = Pattern.compile("[A-Za-z0-9._-]{1,128}");

	private static final Pattern DEAD_LETTER_ID = Pattern.compile("\\d{1,19}-\\d{1,19}");

	private Names() {
	}

	public static boolean isQueueName(String name) {
		return QUEUE_NAME.matcher(name).matches();
	}

	/**
	 * Returns a queue's name.
	 * @throws IllegalArgumentException if it cannot be one
	 */
	public static String requireQueueName(String name) {
		Assert.notNull(name, "queue must not be null");
		Assert.isTrue(isQueueName(name), () -> "The queue " + quote(name) + " must be " + QUEUE_NAME_RULE);
		return name;
	}

	/**
	 * Tells whether text can be a dead letter's own id, which is that of a stream's
	 * entry.
	 */
	public static boolean isDeadLetterId(String text) {
		return DEAD_LETTER_ID.matcher(text).matches();
	}

	/**
	 * Tells whether text can be an id or a task's name.
	 */
	public static boolean isIdentifier(String text) {
		if (text.isEmpty() || text.length() > MAX_IDENTIFIER_LENGTH) {
			return false;
		}
		for (int i = 0; i < text.length();) {
			int codePoint = text.codePointAt(i);
			// Half a surrogate pair has no UTF-8 form, so two ids could share a key.
			if (Character.isISOControl(codePoint) || Character.getType(codePoint) == Character.SURROGATE) {
				return false;
			}
			i += Character.charCount(codePoint);
		}
		return true;
	}

	/** Quotes anyone's text so that it is short and cannot forge or colour a log line. */
	public static String quote(String text) {
		StringBuilder quoted = new StringBuilder("'");
		text.codePoints().limit(MAX_IDENTIFIER_LENGTH).forEach((codePoint) -> {
			switch (Character.getType(codePoint)) {
				case Character.CONTROL, Character.FORMAT, Character.SURROGATE, Character.LINE_SEPARATOR,
						Character.PARAGRAPH_SEPARATOR ->
					quoted.append(String.format("\\u%04x", codePoint));
				default -> quoted.appendCodePoint(codePoint);
			}
		});
		return quoted.append((text.codePointCount(0, text.length()) > MAX_IDENTIFIER_LENGTH) ? "...'" : "'").toString();
	}

}
