package io.chicory.benchmark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import org.springframework.util.Assert;

import io.chicory.benchmark.contender.TaskKind;

/**
 * Benchmarks the contenders side by side. They take turns at each measure, in an order
 * that rotates every round, so that a slow period on the machine affects them all alike.
 */
final class Comparison {

	private static final int WARM_UP_ROUNDS = 2;

	private static final int TRIAL_MILLIS = 1_500;

	private static final int MIN_TASKS = 2_000;

	private static final int MAX_TASKS = 200_000;

	private final BenchmarkEnvironment environment;

	private final Map<Measure, Map<ContenderType, Samples>> figures = new EnumMap<>(Measure.class);

	Comparison(BenchmarkEnvironment environment) {
		this.environment = environment;
	}

	Map<Measure, Map<ContenderType, Samples>> run(Set<ContenderType> contenders, Set<Measure> measures, int rounds)
			throws IOException, InterruptedException {
		List<Participant> participants = new ArrayList<>();
		try {
			for (ContenderType contender : contenders) {
				participants.add(new Participant(contender, this.environment.start(contender)));
			}
			for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
				System.out.println((round < 0) ? "Warming up" : "Round " + (round + 1) + " of " + rounds);
				if (round == 0) {
					this.figures.clear();
				}
				// One drain trial gives the drain rate, Redis CPU and Redis memory.
				for (Measure measure : measures.stream().map(Measure::trial).distinct().toList()) {
					runTrials(participants, measure);
				}
				Collections.rotate(participants, 1);
			}
			return this.figures;
		}
		finally {
			participants.forEach((participant) -> participant.process.close());
		}
	}

	private static void runTrials(List<Participant> participants, Measure measure) throws IOException {
		Map<ContenderType, Integer> counts = new EnumMap<>(ContenderType.class);
		participants.forEach((participant) -> counts.put(participant.contender, participant.countFor(measure)));
		// Both builds of Chicory get the same number of tasks, because Redis's memory for
		// each task depends on that number.
		counts.computeIfPresent(ContenderType.BASELINE,
				(baseline, own) -> counts.getOrDefault(ContenderType.CHICORY, own));
		for (Participant participant : participants) {
			participant.runTrial(measure, Objects.requireNonNull(counts.get(participant.contender)));
		}
	}

	/** Runs the trials of one contender, and records their samples. */
	private final class Participant {

		private final BenchmarkRedis redis = Comparison.this.environment.redis;

		private final Map<Measure, Double> latest = new EnumMap<>(Measure.class);

		private final ContenderType contender;

		private final ContenderProcess process;

		Participant(ContenderType contender, ContenderProcess process) {
			this.contender = contender;
			this.process = process;
		}

		void runTrial(Measure measure, int count) throws IOException {
			if (!this.contender.supports(measure)) {
				return;
			}
			this.redis.clear();
			this.process.send("clear");
			switch (measure) {
				case DRAIN, REDIS_CPU, REDIS_MEMORY -> drain(count);
				case DRAIN_WITH_RESULTS -> {
					this.process.send("bulk", count, TaskKind.RESULT);
					addSample(measure, this.process.send("drain", count));
					Assert.state(this.redis.keys() >= count, "Some results were not stored");
				}
				case ENQUEUE -> enqueue(measure, "single", count, 1);
				case ENQUEUE_IN_PARALLEL -> enqueue(measure, "single", count, 16);
				case ENQUEUE_IN_BULK -> enqueue(measure, "bulk", count, TaskKind.PLAIN);
				case TO_START -> addSample(measure, this.process.send("toStart", TRIAL_MILLIS));
				case TO_RESULT -> addSample(measure, this.process.send("toResult", TRIAL_MILLIS));
			}
		}

		private void enqueue(Measure measure, String command, int count, Object detail) throws IOException {
			addSample(measure, this.process.send(command, count, detail));
			Assert.state(this.process.send("waiting") == count, "Some tasks were not stored");
		}

		private void drain(int count) throws IOException {
			double bytes = this.redis.bytes();
			this.process.send("bulk", count, TaskKind.PLAIN);
			double waiting = this.redis.bytes() - bytes;
			double cpu = this.redis.cpuMicros();
			addSample(Measure.DRAIN, this.process.send("drain", count));
			if (this.contender.onRedis) {
				addSample(Measure.REDIS_CPU, (this.redis.cpuMicros() - cpu) / count);
				addSample(Measure.REDIS_MEMORY, waiting / count);
			}
		}

		// The contenders' speeds differ a hundredfold, so each contender gets as many
		// tasks as it can handle in the length of a trial.
		private int countFor(Measure rate) {
			double perSecond = this.latest.getOrDefault(rate, this.contender.onRedis ? 15_000.0 : 0);
			return (int) Math.max(MIN_TASKS, Math.min(perSecond * TRIAL_MILLIS / 1_000, MAX_TASKS));
		}

		private void addSample(Measure measure, double value) {
			this.latest.put(measure, value);
			Comparison.this.figures.computeIfAbsent(measure, (key) -> new EnumMap<>(ContenderType.class))
				.computeIfAbsent(this.contender, (key) -> new Samples())
				.add(value);
		}

	}

}
