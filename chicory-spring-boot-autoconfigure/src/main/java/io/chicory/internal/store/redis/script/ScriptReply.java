package io.chicory.internal.store.redis.script;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A script's answer: a list of numbers, strings and further lists.
 *
 * @param values the elements, as Lettuce gives them
 */
public record ScriptReply(List<?> values) {

	public static String text(byte[] bytes) {
		return new String(bytes, StandardCharsets.UTF_8);
	}

	public int size() {
		return this.values.size();
	}

	public long number(int index) {
		return (Long) this.values.get(index);
	}

	public boolean flag(int index) {
		return number(index) == 1;
	}

	/** Reads epoch microseconds. */
	public Instant instant(int index) {
		return Instant.EPOCH.plus(number(index), ChronoUnit.MICROS);
	}

	public byte[] bytes(int index) {
		return (byte[]) this.values.get(index);
	}

	public String text(int index) {
		return text(bytes(index));
	}

	public ScriptReply list(int index) {
		return new ScriptReply((List<?>) this.values.get(index));
	}

	/**
	 * Reads the first element as a scan's cursor, unless the scan is complete.
	 */
	public Optional<String> cursor() {
		return Optional.of(text(0)).filter((cursor) -> !cursor.equals("0"));
	}

	public List<String> texts() {
		return IntStream.range(0, size()).mapToObj(this::text).toList();
	}

	/** Reads names and values in turn. */
	public Map<String, byte[]> pairs() {
		Map<String, byte[]> pairs = new LinkedHashMap<>();
		for (int i = 0; i < size(); i += 2) {
			pairs.put(text(i), bytes(i + 1));
		}
		return pairs;
	}

}
