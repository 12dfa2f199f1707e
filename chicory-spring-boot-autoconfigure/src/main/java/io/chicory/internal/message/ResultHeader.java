package io.chicory.internal.message;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The little that stores know of a result. A result reaches a broker as a JSON object
 * that begins with its {@code state}. The broker stamps it with its own clock by putting
 * {@code finished_at}, in epoch seconds, before that. So a store can order two results
 * and read the state from the first few bytes, and never parses users' values.
 */
public final class ResultHeader {

	private static final int MAX_LENGTH = 64;

	private static final Pattern PATTERN = Pattern.compile("\\{\"finished_at\":(\\d+\\.\\d+),\"state\":\"(\\w+)\"");

	private ResultHeader() {
	}

	public static byte[] prepend(byte[] result, Instant now) {
		byte[] head = String
			.format(Locale.ROOT, "{\"finished_at\":%d.%06d,", now.getEpochSecond(), now.getNano() / 1000)
			.getBytes(StandardCharsets.US_ASCII);
		return ByteBuffer.allocate(head.length + result.length - 1).put(head).put(result, 1, result.length - 1).array();
	}

	/** Returns the stamp, or 0 if there is none. */
	public static double finishedAt(byte[] stamped) {
		Matcher head = head(stamped);
		return head.lookingAt() ? Double.parseDouble(head.group(1)) : 0;
	}

	/** Tells whether this result keeps its task's id from being used again. */
	public static boolean keepsId(byte[] stamped) {
		Matcher head = head(stamped);
		return head.lookingAt() && (head.group(2).equals("SUCCESS") || head.group(2).equals("FAILURE"));
	}

	private static Matcher head(byte[] stamped) {
		return PATTERN
			.matcher(new String(stamped, 0, Math.min(stamped.length, MAX_LENGTH), StandardCharsets.ISO_8859_1));
	}

}
