package io.chicory.benchmark;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Formats the benchmark's results as Markdown tables. */
final class MarkdownReport {

	private static final double TARGET_SHARE_OF_BARE_LOOP = 0.65;

	private MarkdownReport() {
	}

	static String sideBySide(Set<ContenderType> contenders, Map<Measure, Map<ContenderType, Samples>> figures) {
		StringBuilder table = header(
				Stream.concat(Stream.of("Measure"), contenders.stream().map((contender) -> contender.label)).toList());
		figures
			.forEach((measure,
					row) -> table.append(row(
							Stream
								.concat(Stream.of(measure.label),
										contenders.stream()
											.map((contender) -> Objects.toString(row.get(contender), "")))
								.toList())));
		return table.toString();
	}

	static String ratios(Map<Measure, Map<ContenderType, Samples>> figures) {
		StringBuilder table = header(List.of("Measure", "Chicory over", "Ratio", "Target", "Met"));
		figures.forEach((measure, row) -> {
			table.append(ratio(measure, row, ContenderType.BULLMQ, measure.target, measure.target > 1));
			if (measure == Measure.DRAIN) {
				table.append(ratio(measure, row, ContenderType.BARE_LOOP, TARGET_SHARE_OF_BARE_LOOP, true));
				table.append(ratio(measure, row, ContenderType.WIDE_LOOP, TARGET_SHARE_OF_BARE_LOOP, true));
			}
		});
		return table.toString();
	}

	private static String ratio(Measure measure, Map<ContenderType, Samples> row, ContenderType peer, double target,
			boolean atLeast) {
		Samples ours = row.get(ContenderType.CHICORY);
		Samples theirs = row.get(peer);
		if (ours == null || theirs == null) {
			return "";
		}
		Samples ratio = ours.over(theirs);
		boolean met = atLeast ? ratio.median() >= target : ratio.median() <= target;
		return row(List.of(measure.label.substring(0, measure.label.lastIndexOf(',')), peer.label, ratio.toString(),
				Samples.format(target) + (atLeast ? " or more" : " or less"), met ? "yes" : "**no**"));
	}

	static String scenarios(Map<String, Samples> figures) {
		StringBuilder table = header(List.of("Measure", "Chicory"));
		figures.forEach((label, samples) -> table.append(row(List.of(label, samples.toString()))));
		return table.toString();
	}

	private static StringBuilder header(List<String> titles) {
		return new StringBuilder(row(titles)).append("|---".repeat(titles.size())).append("|\n");
	}

	private static String row(List<String> cells) {
		return "| " + String.join(" | ", cells) + " |\n";
	}

}
