package io.chicory.benchmark;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Writes the figures as Markdown tables.
 */
final class Report {

	private static final double SHARE_OF_BARE_LOOP = 0.65;

	private Report() {
	}

	static String sideBySide(Set<Entrant> entrants, Map<Measure, Map<Entrant, Samples>> figures) {
		StringBuilder table = head(
				Stream.concat(Stream.of("Measure"), entrants.stream().map((entrant) -> entrant.label)).toList());
		figures
			.forEach(
					(measure,
							row) -> table.append(
									row(Stream
										.concat(Stream.of(measure.label),
												entrants.stream()
													.map((entrant) -> Objects.toString(row.get(entrant), "")))
										.toList())));
		return table.toString();
	}

	static String ratios(Map<Measure, Map<Entrant, Samples>> figures) {
		StringBuilder table = head(List.of("Measure", "Chicory over", "Ratio", "Target", "Met"));
		figures.forEach((measure, row) -> {
			table.append(ratio(measure, row, Entrant.BULLMQ, measure.target, measure.target > 1));
			if (measure == Measure.DRAIN) {
				table.append(ratio(measure, row, Entrant.BARE_LOOP, SHARE_OF_BARE_LOOP, true));
				table.append(ratio(measure, row, Entrant.WIDE_LOOP, SHARE_OF_BARE_LOOP, true));
			}
		});
		return table.toString();
	}

	private static String ratio(Measure measure, Map<Entrant, Samples> row, Entrant peer, double target,
			boolean atLeast) {
		Samples ours = row.get(Entrant.CHICORY);
		Samples theirs = row.get(peer);
		if (ours == null || theirs == null) {
			return "";
		}
		Samples ratio = ours.over(theirs);
		boolean met = atLeast ? ratio.median() >= target : ratio.median() <= target;
		return row(List.of(measure.label.substring(0, measure.label.lastIndexOf(',')), peer.label, ratio.toString(),
				Samples.format(target) + (atLeast ? " or more" : " or less"), met ? "yes" : "**no**"));
	}

	static String alone(Map<String, Samples> figures) {
		StringBuilder table = head(List.of("Measure", "Chicory"));
		figures.forEach((label, samples) -> table.append(row(List.of(label, samples.toString()))));
		return table.toString();
	}

	private static StringBuilder head(List<String> titles) {
		return new StringBuilder(row(titles)).append("|---".repeat(titles.size())).append("|\n");
	}

	private static String row(List<String> cells) {
		return "| " + String.join(" | ", cells) + " |\n";
	}

}
