package io.chicory.internal.store.redis;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

import io.chicory.internal.store.Journal;
import io.chicory.internal.support.Utf8;

/**
 * Parses the fields of a workflow journal's Redis hash into a {@link Journal}.
 * {@code journal.lua} describes the fields.
 */
final class JournalParser {

	// This only looks like an input, to stop a worker of format 1.
	private static final String ENCODED_INPUTS_MARK = "a~";

	private JournalParser() {
	}

	static Journal parse(Map<String, byte[]> fields) {
		Map<String, Map<String, String>> byName = new HashMap<>();
		fields.forEach((field, value) -> {
			int end = field.indexOf('\n');
			if (end > 0 && !field.startsWith("#")) {
				byName.computeIfAbsent(field.substring(0, end), (name) -> new HashMap<>())
					.put(field.substring(end + 1), Utf8.text(value));
			}
		});
		Map<String, Journal.JournalEntry> entries = new HashMap<>();
		byName.forEach((name, parts) -> entries.put(name, entry(parts)));
		return new Journal(entries, Utf8.text(fields.getOrDefault("#last", new byte[0])));
	}

	private static Journal.JournalEntry entry(Map<String, String> parts) {
		Map<Integer, Journal.ReceivedInput> inputs = new TreeMap<>();
		parts.forEach((part, text) -> {
			if (part.startsWith("a") && !part.equals(ENCODED_INPUTS_MARK)) {
				String[] words = text.split(" ", 4);
				inputs.put(Integer.valueOf(words[1]),
						new Journal.ReceivedInput(part.substring(1), instant(words[0]), words[3]));
			}
		});
		String wait = parts.get("w");
		String recorded = parts.get("v");
		String[] words = (recorded != null) ? recorded.split(" ", 2) : null;
		String roomWait = parts.get("r");
		return new Journal.JournalEntry((words != null) ? words[1] : null, (words != null) ? instant(words[0]) : null,
				(wait != null) ? parseWait(wait) : Journal.WaitState.UNOPENED, List.copyOf(inputs.values()),
				(roomWait != null) ? Integer.valueOf(roomWait.split(" ", 2)[0]) : null);
	}

	static Journal.WaitState parseWait(String text) {
		String[] words = text.split(" ", 5);
		return new Journal.WaitState(Integer.parseInt(words[0]), words[1].equals("1"), Integer.parseInt(words[2]),
				instant(words[3]), words[4].equals("0") ? null : instant(words[4]));
	}

	private static Instant instant(String micros) {
		return Instant.EPOCH.plus(Long.parseLong(micros), ChronoUnit.MICROS);
	}

}
