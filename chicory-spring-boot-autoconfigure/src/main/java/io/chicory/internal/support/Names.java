package io.chicory.internal.support;

import java.util.Arrays;
import java.util.Comparator;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

/**
 * Validates the queue names, task names and ids that become part of Redis keys, and
 * quotes untrusted text safely for log and error messages.
 */
public final class Names {

	/** What a queue's name must be, for error messages. */
	public static final String QUEUE_NAME_RULE = "1 to 128 letters, digits, dots, dashes or underscores";

	/** What an id or a task's name must be, for error messages. */
	public static final String IDENTIFIER_RULE = "1 to 200 characters, none of them a control character";

	/**
	 * Orders text as Redis does, by its UTF-8 bytes. This differs from
	 * {@link String#compareTo} for characters beyond U+FFFF.
	 */
	public static final Comparator<String> UTF8_ORDER = Comparator.comparing((text) -> Utf8.bytes(text),
			Arrays::compareUnsigned);

	private static final int MAX_IDENTIFIER_LENGTH = 200;

	private static final Pattern QUEUE_NAME = Pattern.compile("[A-Za-z0-9._-]{1,128}");

	private static final Pattern DEAD_LETTER_ID = Pattern.compile("\\d{1,19}-\\d{1,19}");

	private Names() {
	}

	public static boolean isQueueName(String name) {
		return QUEUE_NAME.matcher(name).matches();
	}

	/**
	 * Returns the name if it is a valid queue name.
	 * @throws IllegalArgumentException if it is not
	 */
	public static String requireQueueName(String name) {
		Assert.notNull(name, "queue must not be null");
		Assert.isTrue(isQueueName(name), () -> "The queue " + quote(name) + " must be " + QUEUE_NAME_RULE);
		return name;
	}

	/**
	 * Tells whether text is a valid dead letter id. That is the id of a Redis stream
	 * entry, and differs from the task's id.
	 */
	public static boolean isDeadLetterId(String text) {
		return DEAD_LETTER_ID.matcher(text).matches();
	}

	/**
	 * Tells whether text is a valid identifier: a task's id or name, a limit key, a
	 * header's name and the like.
	 */
	public static boolean isIdentifier(String text) {
		if (text.isEmpty() || text.length() > MAX_IDENTIFIER_LENGTH) {
			return false;
		}
		for (int i = 0; i < text.length();) {
			int codePoint = text.codePointAt(i);
			// An unpaired surrogate has no UTF-8 form, so two ids could share a key.
			if (Character.isISOControl(codePoint) || Character.getType(codePoint) == Character.SURROGATE) {
				return false;
			}
			i += Character.charCount(codePoint);
		}
		return true;
	}

	/**
	 * Quotes untrusted text for a message. The text is truncated and its control
	 * characters are escaped, so that it cannot forge or colour a log line.
	 */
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
