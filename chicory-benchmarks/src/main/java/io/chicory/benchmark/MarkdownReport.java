package io.chicory.benchmark;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Formats the benchmark's results as Markdown tables. */
final class MarkdownReport {

	private static final double TARGET_SHARE_OF_BARE_LOOP = 0.65;

	private static final double TARGET_OVER_PLAIN = 4;

	private static final String OVER_BASELINE = "Chicory over baseline";

	private MarkdownReport() {
	}

	/** Formats a table with a row for each measure and a column for each contender. */
	static String sideBySide(Set<ContenderType> contenders, Map<Measure, Map<ContenderType, Samples>> figures) {
		List<String> titles = new ArrayList<>(List.of("Measure"));
		contenders.forEach((contender) -> titles.add(contender.label));
		StringBuilder table = header(titles);
		figures.forEach((measure, samples) -> {
			List<String> cells = new ArrayList<>(List.of(measure.label));
			contenders.forEach((contender) -> cells.add(Objects.toString(samples.get(contender), "")));
			table.append(row(cells));
		});
		return table.toString();
	}

	/** Formats Chicory's ratios to its peers beside their targets, if any peer ran. */
	static Optional<String> targets(Map<Measure, Map<ContenderType, Samples>> figures) {
		StringBuilder rows = new StringBuilder();
		figures.forEach((measure, row) -> {
			rows.append(targetRow(measure, row, ContenderType.BULLMQ, measure.target));
			if (measure == Measure.DRAIN) {
				rows.append(targetRow(measure, row, ContenderType.BARE_LOOP, TARGET_SHARE_OF_BARE_LOOP));
				rows.append(targetRow(measure, row, ContenderType.WIDE_LOOP, TARGET_SHARE_OF_BARE_LOOP));
			}
		});
		return rows.isEmpty() ? Optional.empty() : Optional
			.of(header(List.of("Measure", "Chicory over", "Ratio", "Target", "Met")).append(rows).toString());
	}

	private static String targetRow(Measure measure, Map<ContenderType, Samples> row, ContenderType peer,
			double target) {
		Samples ours = row.get(ContenderType.CHICORY);
		Samples theirs = row.get(peer);
		if (ours == null || theirs == null) {
			return "";
		}
		Samples ratio = ours.over(theirs);
		boolean met = measure.isRate() ? ratio.median() >= target : ratio.median() <= target;
		return row(List.of(withoutUnit(measure), peer.label, ratio.toString(),
				Samples.format(target) + (measure.isRate() ? " or more" : " or less"), verdict(met)));
	}

	/** Formats the ratio of the present build to the baseline for each measure. */
	static String overBaseline(Map<Measure, Map<ContenderType, Samples>> figures) {
		StringBuilder table = header(List.of("Measure", OVER_BASELINE, "Better is"));
		figures.forEach((measure, samples) -> table.append(
				row(List.of(withoutUnit(measure), ratioToBaseline(samples), measure.isRate() ? "higher" : "lower"))));
		return table.toString();
	}

	/** Formats the scenarios' figures, with the baseline's beside them if it ran. */
	static String scenarios(Map<String, Map<ContenderType, Samples>> figures) {
		boolean hasBaseline = figures.values()
			.stream()
			.anyMatch((samples) -> samples.containsKey(ContenderType.BASELINE));
		StringBuilder table = header(
				hasBaseline ? List.of("Measure", "Chicory", "Baseline", OVER_BASELINE) : List.of("Measure", "Chicory"));
		figures.forEach((label, samples) -> {
			List<String> cells = new ArrayList<>(
					List.of(label, Objects.toString(samples.get(ContenderType.CHICORY), "")));
			if (hasBaseline) {
				cells.add(Objects.toString(samples.get(ContenderType.BASELINE), ""));
				cells.add(ratioToBaseline(samples));
			}
			table.append(row(cells));
		});
		return table.toString();
	}

	/** Formats the Redis CPU of each kind of task, and its ratio to a plain task's. */
	static String overPlain(Samples plain, Map<String, Samples> costs) {
		StringBuilder table = header(List.of("Task", "Redis CPU, µs", "Over a plain task", "Target", "Met"));
		table.append(row(List.of("A plain task", plain.toString(), "", "", "")));
		costs.forEach((label, samples) -> {
			Samples ratio = samples.over(plain);
			table.append(row(List.of(label, samples.toString(), ratio.toString(),
					Samples.format(TARGET_OVER_PLAIN) + " or less", verdict(ratio.median() <= TARGET_OVER_PLAIN))));
		});
		return table.toString();
	}

	/** Formats figures that have neither a baseline nor a target. */
	static String figures(Map<String, Samples> figures) {
		StringBuilder table = header(List.of("Measure", "Chicory"));
		figures.forEach((label, samples) -> table.append(row(List.of(label, samples.toString()))));
		return table.toString();
	}

	private static String verdict(boolean met) {
		return met ? "yes" : "**no**";
	}

	private static String ratioToBaseline(Map<ContenderType, Samples> samples) {
		Samples present = samples.get(ContenderType.CHICORY);
		Samples baseline = samples.get(ContenderType.BASELINE);
		return (present != null && baseline != null) ? present.over(baseline).toString() : "";
	}

	private static String withoutUnit(Measure measure) {
		return measure.label.substring(0, measure.label.lastIndexOf(','));
	}

	private static StringBuilder header(List<String> titles) {
		return new StringBuilder(row(titles)).append("|---".repeat(titles.size())).append("|\n");
	}

	private static String row(List<String> cells) {
		return "| " + String.join(" | ", cells) + " |\n";
	}

}
