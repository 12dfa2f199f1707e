package io.chicory.benchmark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.springframework.util.Assert;

import io.chicory.benchmark.contender.Kind;

/**
 * Takes each measure of each contender in turn, round after round, so that a slow spell
 * of the machine falls on all alike.
 */
final class Comparison {

	private static final int WARM_UP_ROUNDS = 2;

	private static final int TRIAL_MILLIS = 1_500;

	private static final int FEWEST_TASKS = 2_000;

	private static final int MOST_TASKS = 200_000;

	private final Stage stage;

	private final Map<Measure, Map<Entrant, Samples>> figures = new EnumMap<>(Measure.class);

	Comparison(Stage stage) {
		this.stage = stage;
	}

	Map<Measure, Map<Entrant, Samples>> run(Set<Entrant> entrants, Set<Measure> measures, int rounds)
			throws IOException, InterruptedException {
		List<Turn> turns = new ArrayList<>();
		try {
			for (Entrant entrant : entrants) {
				turns.add(new Turn(entrant, this.stage.start(entrant)));
			}
			for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
				System.out.println((round < 0) ? "Warming up" : "Round " + (round + 1) + " of " + rounds);
				if (round == 0) {
					this.figures.clear();
				}
				// One trial gives all three of a drain's figures.
				for (Measure measure : measures.stream().map(Measure::trial).distinct().toList()) {
					for (Turn turn : turns) {
						turn.take(measure);
					}
				}
				Collections.rotate(turns, 1);
			}
			return this.figures;
		}
		finally {
			turns.forEach((turn) -> turn.remote.close());
		}
	}

	private final class Turn {

		private final Redis redis = Comparison.this.stage.redis;

		private final Map<Measure, Double> latest = new EnumMap<>(Measure.class);

		private final Entrant entrant;

		private final Remote remote;

		Turn(Entrant entrant, Remote remote) {
			this.entrant = entrant;
			this.remote = remote;
		}

		void take(Measure measure) throws IOException {
			if (!this.entrant.takes(measure)) {
				return;
			}
			this.redis.clear();
			this.remote.ask("clear");
			int count = countFor(measure);
			switch (measure) {
				case DRAIN, REDIS_CPU, REDIS_MEMORY -> drain(count);
				case DRAIN_WITH_RESULTS -> {
					this.remote.ask("bulk", count, Kind.RESULT);
					note(measure, this.remote.ask("drain", count));
					Assert.state(this.redis.keys() >= count, "Some results were not stored");
				}
				case ENQUEUE -> enqueue(measure, "single", count, 1);
				case ENQUEUE_IN_PARALLEL -> enqueue(measure, "single", count, 16);
				case ENQUEUE_IN_BULK -> enqueue(measure, "bulk", count, Kind.PLAIN);
				case TO_START -> note(measure, this.remote.ask("toStart", TRIAL_MILLIS));
				case TO_RESULT -> note(measure, this.remote.ask("toResult", TRIAL_MILLIS));
			}
		}

		private void enqueue(Measure measure, String way, int count, Object detail) throws IOException {
			note(measure, this.remote.ask(way, count, detail));
			Assert.state(this.remote.ask("waiting") == count, "Some tasks were not stored");
		}

		private void drain(int count) throws IOException {
			double bytes = this.redis.bytes();
			this.remote.ask("bulk", count, Kind.PLAIN);
			double waiting = this.redis.bytes() - bytes;
			double cpu = this.redis.cpuMicros();
			note(Measure.DRAIN, this.remote.ask("drain", count));
			if (this.entrant.onRedis) {
				note(Measure.REDIS_CPU, (this.redis.cpuMicros() - cpu) / count);
				note(Measure.REDIS_MEMORY, waiting / count);
			}
		}

		// The contenders are a hundred times apart, so each gets as many tasks as fill a
		// trial.
		private int countFor(Measure rate) {
			double perSecond = this.latest.getOrDefault(rate, this.entrant.onRedis ? 15_000.0 : 0);
			return (int) Math.max(FEWEST_TASKS, Math.min(perSecond * TRIAL_MILLIS / 1_000, MOST_TASKS));
		}

		private void note(Measure measure, double value) {
			this.latest.put(measure, value);
			Comparison.this.figures.computeIfAbsent(measure, (key) -> new EnumMap<>(Entrant.class))
				.computeIfAbsent(this.entrant, (key) -> new Samples())
				.add(value);
		}

	}

}
