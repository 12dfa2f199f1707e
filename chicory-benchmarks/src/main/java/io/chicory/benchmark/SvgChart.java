package io.chicory.benchmark;

import java.util.List;
import java.util.Map;

/** Draws each contender's median drain and enqueue rates as an SVG bar chart. */
final class SvgChart {

	private static final List<Measure> SHOWN = List.of(Measure.DRAIN, Measure.ENQUEUE_IN_PARALLEL,
			Measure.ENQUEUE_IN_BULK);

	private static final int LINE_HEIGHT = 22;

	private static final int LABEL_WIDTH = 140;

	private static final int MAX_BAR_WIDTH = 480;

	private final StringBuilder shapes = new StringBuilder();

	private int y;

	private SvgChart() {
	}

	static String of(Map<Measure, Map<ContenderType, Samples>> figures) {
		SvgChart chart = new SvgChart();
		figures.forEach((measure, row) -> {
			if (SHOWN.contains(measure)) {
				chart.addBars(measure.label, row);
			}
		});
		return """
				<svg xmlns="http://www.w3.org/2000/svg" width="680" height="%s" font-family="sans-serif" font-size="13">
				<rect width="100%%" height="100%%" fill="white"/>
				%s</svg>
				""".formatted(chart.y + LINE_HEIGHT, chart.shapes);
	}

	private void addBars(String title, Map<ContenderType, Samples> row) {
		this.y += LINE_HEIGHT * 3 / 2;
		addText(12, "font-weight=\"bold\"", title);
		double max = row.values().stream().mapToDouble(Samples::median).max().orElseThrow();
		row.forEach((contender, samples) -> {
			this.y += LINE_HEIGHT;
			int width = (int) Math.max(1, MAX_BAR_WIDTH * samples.median() / max);
			addText(LABEL_WIDTH - 8, "text-anchor=\"end\"", contender.label);
			this.shapes.append("<rect x=\"%s\" y=\"%s\" width=\"%s\" height=\"16\" fill=\"%s\"/>\n".formatted(
					LABEL_WIDTH, this.y - 13, width, (contender == ContenderType.CHICORY) ? "#4f5bd5" : "#b4b9c4"));
			addText(LABEL_WIDTH + width + 6, "fill=\"#444\"", Samples.format(samples.median()));
		});
	}

	private void addText(int x, String style, String text) {
		this.shapes.append("<text x=\"%s\" y=\"%s\" %s>%s</text>\n".formatted(x, this.y, style, text));
	}

}
