package io.chicory.benchmark;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Collects the value of one benchmark measurement in each round, and formats their median
 * and range.
 */
final class Samples {

	private final List<Double> values = new ArrayList<>();

	void add(double value) {
		this.values.add(value);
	}

	double median() {
		List<Double> sorted = this.values.stream().sorted().toList();
		return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
	}

	/** Divides these samples by other samples, round by round. */
	Samples over(Samples other) {
		Samples ratios = new Samples();
		for (int round = 0; round < this.values.size(); round++) {
			ratios.add(this.values.get(round) / other.values.get(round));
		}
		return ratios;
	}

	/** Formats a number with three significant digits, or two if it is below 1. */
	static String format(double value) {
		boolean thousands = value >= 10_000;
		return BigDecimal.valueOf(thousands ? value / 1_000 : value)
			.round(new MathContext((value < 1) ? 2 : 3))
			.stripTrailingZeros()
			.toPlainString() + (thousands ? "k" : "");
	}

	@Override
	public String toString() {
		return format(median()) + " (" + format(Collections.min(this.values)) + "–"
				+ format(Collections.max(this.values)) + ")";
	}

}
