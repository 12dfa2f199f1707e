package io.chicory.benchmark;

import java.util.List;
import java.util.Map;

/**
 * Draws the medians of three rates as bars, in SVG.
 */
final class Chart {

	private static final List<Measure> SHOWN = List.of(Measure.DRAIN, Measure.ENQUEUE_IN_PARALLEL,
			Measure.ENQUEUE_IN_BULK);

	private static final int LINE = 22;

	private static final int LEFT = 140;

	private static final int LONGEST_BAR = 480;

	private final StringBuilder shapes = new StringBuilder();

	private int y;

	private Chart() {
	}

	static String of(Map<Measure, Map<Entrant, Samples>> figures) {
		Chart chart = new Chart();
		figures.forEach((measure, row) -> {
			if (SHOWN.contains(measure)) {
				chart.addBars(measure.label, row);
			}
		});
		return """
				<svg xmlns="http://www.w3.org/2000/svg" width="680" height="%s" font-family="sans-serif" font-size="13">
				<rect width="100%%" height="100%%" fill="white"/>
				%s</svg>
				""".formatted(chart.y + LINE, chart.shapes);
	}

	private void addBars(String title, Map<Entrant, Samples> row) {
		this.y += LINE * 3 / 2;
		addText(12, "font-weight=\"bold\"", title);
		double most = row.values().stream().mapToDouble(Samples::median).max().orElseThrow();
		row.forEach((entrant, samples) -> {
			this.y += LINE;
			int width = (int) Math.max(1, LONGEST_BAR * samples.median() / most);
			addText(LEFT - 8, "text-anchor=\"end\"", entrant.label);
			this.shapes.append("<rect x=\"%s\" y=\"%s\" width=\"%s\" height=\"16\" fill=\"%s\"/>\n".formatted(LEFT,
					this.y - 13, width, (entrant == Entrant.CHICORY) ? "#4f5bd5" : "#b4b9c4"));
			addText(LEFT + width + 6, "fill=\"#444\"", Samples.format(samples.median()));
		});
	}

	private void addText(int x, String style, String text) {
		this.shapes.append("<text x=\"%s\" y=\"%s\" %s>%s</text>\n".formatted(x, this.y, style, text));
	}

}
