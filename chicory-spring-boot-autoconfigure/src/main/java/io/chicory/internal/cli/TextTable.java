package io.chicory.internal.cli;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/** Formats rows of values as aligned text columns, for the output of the commands. */
final class TextTable {

	private final List<List<String>> rows = new ArrayList<>();

	TextTable(String... first) {
		this.rows.add(Stream.of(first).map(TextTable::text).toList());
	}

	void add(@Nullable Object... cells) {
		this.rows.add(Arrays.stream(cells).map(TextTable::text).toList());
	}

	// Cells are escaped before they are measured, because escaping changes their width.
	private static String text(@Nullable Object cell) {
		return (cell instanceof Instant time) ? time.truncatedTo(ChronoUnit.SECONDS).toString()
				: Terminal.escape(Objects.toString(cell, "-"));
	}

	List<String> lines() {
		int last = this.rows.get(0).size() - 1;
		String format = IntStream.range(0, last)
			.map((column) -> this.rows.stream().mapToInt((row) -> row.get(column).length()).max().orElseThrow())
			.mapToObj((width) -> "%-" + (width + 2) + "s")
			.collect(Collectors.joining("", "", "%s"));
		return this.rows.stream().map((row) -> String.format(format, row.toArray())).toList();
	}

}
