package io.chicory.benchmark;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

import org.jspecify.annotations.Nullable;

import io.chicory.benchmark.contender.Kind;
import io.chicory.benchmark.contender.Orders;

/**
 * The measurements of Chicory alone.
 */
final class Studies {

	private static final int TASKS = 50_000;

	private static final int WORKFLOWS = 2_000;

	private static final int SLEEPERS = 6 * 64;

	private static final int IDLE_SECONDS = 20;

	private final Map<String, Samples> figures = new LinkedHashMap<>();

	private final Stage stage;

	private final Redis redis;

	private final int rounds;

	private boolean warm;

	Studies(Stage stage, int rounds) {
		this.stage = stage;
		this.redis = stage.redis;
		this.rounds = rounds;
	}

	Map<String, Samples> run(Set<Study> studies, @Nullable Path java25) throws IOException, InterruptedException {
		try (Remote one = this.stage.start(Entrant.CHICORY)) {
			for (Study study : studies) {
				System.out.println("Studying " + study);
				clear(one);
				switch (study) {
					case COSTS -> costs(one);
					case GROWTH -> growth(one);
					case PUNCTUALITY ->
						repeat(() -> note("Delayed tasks, p99 of lateness, ms", one.ask("lateness", 3_000)));
					case FAIRNESS -> fairness(one);
					case VIRTUAL_THREADS -> virtualThreads(java25);
					case IDLE -> idle(one);
				}
			}
		}
		return this.figures;
	}

	private void costs(Remote chicory) throws IOException {
		repeat(() -> {
			Cost plain = cost(chicory, Kind.PLAIN, TASKS);
			note("A plain task", plain);
			note("A delayed task", cost(chicory, Kind.DELAYED, TASKS));
			note("A limited task", cost(chicory, Kind.LIMITED, TASKS / 5));
			Cost workflow = cost(chicory, Kind.STEPS, WORKFLOWS);
			note("A step", new Cost((workflow.micros() - plain.micros()) / Orders.STEPS,
					(workflow.redisMicros() - plain.redisMicros()) / Orders.STEPS));
			List<Double> slow = this.redis.slowScripts();
			note("Longest script in those, ms", slow.stream().max(Double::compare).orElse(1.0));
			note("Scripts over 10 ms in those", (double) slow.stream().filter((millis) -> millis > 10).count());
			clear(chicory);
		});
	}

	// Two applications with their own keys take turns, so that both backlogs stay in
	// place.
	private void growth(Remote small) throws IOException, InterruptedException {
		try (Remote large = this.stage.start(Entrant.CHICORY, "--chicory.broker.redis.key-prefix=large")) {
			for (Kind backlog : List.of(Kind.PLAIN, Kind.TOMORROW)) {
				clear(small, large);
				small.ask("bulk", 100_000, backlog);
				large.ask("bulk", 1_000_000, backlog);
				Kind kind = (backlog == Kind.PLAIN) ? Kind.PLAIN : Kind.DELAYED;
				String label = "Cost with 1,000,000 " + ((backlog == Kind.PLAIN) ? "waiting" : "delayed")
						+ " over that with 100,000";
				this.redis.slowScripts();
				repeat(() -> {
					Cost few = cost(small, kind, TASKS);
					Cost many = cost(large, kind, TASKS);
					note(label + ", time", many.micros() / few.micros());
					note(label + ", Redis CPU", many.redisMicros() / few.redisMicros());
					note(label + ", longest script, ms",
							this.redis.slowScripts().stream().max(Double::compare).orElse(1.0));
				});
			}
		}
	}

	/** Enqueues tasks in bulk and drains as many. */
	private Cost cost(Remote chicory, Kind kind, int count) throws IOException {
		double cpu = this.redis.cpuMicros();
		double micros = 1e6 / chicory.ask("bulk", count, kind) + 1e6 / chicory.ask("drain", count);
		return new Cost(micros, (this.redis.cpuMicros() - cpu) / count);
	}

	// Short tasks come first, so that the workers hold the most as the long ones begin.
	private void fairness(Remote first) throws IOException, InterruptedException {
		try (Remote second = this.stage.start(Entrant.CHICORY)) {
			repeat(() -> {
				clear(first, second);
				first.ask("bulk", TASKS, Kind.PLAIN);
				first.ask("bulk", SLEEPERS, Kind.SLEEP);
				first.ask("start");
				second.ask("start");
				while (first.ask("sleepers") + second.ask("sleepers") < SLEEPERS) {
					LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
				}
				note("Two workers, the busier one's share of one-second tasks, %",
						100 * Math.max(first.ask("sleepers"), second.ask("sleepers")) / SLEEPERS);
				first.ask("stop");
				second.ask("stop");
			});
		}
	}

	private void virtualThreads(@Nullable Path java25) throws IOException {
		if (java25 == null) {
			System.out.println("Skipped, as neither --java25 nor JAVA25_HOME names a JDK 25");
			return;
		}
		try (Remote chicory = this.stage.start(java25, Entrant.CHICORY, "--spring.threads.virtual.enabled=true",
				"--chicory.worker.concurrency=5000")) {
			repeat(() -> {
				clear(chicory);
				chicory.ask("bulk", 4 * TASKS, Kind.NAP);
				note("5,000 virtual threads that each wait 100 ms, tasks/s", chicory.ask("drain", 4 * TASKS));
			});
		}
	}

	private void idle(Remote chicory) throws IOException, InterruptedException {
		this.warm = true;
		chicory.ask("start");
		TimeUnit.SECONDS.sleep(2);
		double commands = this.redis.commandsRun();
		double requests = this.redis.requestsRead();
		double cpu = this.redis.cpuMicros();
		TimeUnit.SECONDS.sleep(IDLE_SECONDS);
		note("An idle worker's requests a second", (this.redis.requestsRead() - requests) / IDLE_SECONDS);
		note("An idle worker's commands a second, with those in scripts",
				(this.redis.commandsRun() - commands) / IDLE_SECONDS);
		note("An idle worker's Redis CPU, µs a second, with Redis's own upkeep",
				(this.redis.cpuMicros() - cpu) / IDLE_SECONDS);
		chicory.ask("stop");
	}

	private void clear(Remote... remotes) throws IOException {
		this.redis.clear();
		for (Remote remote : remotes) {
			remote.ask("clear");
		}
	}

	private void repeat(Round round) throws IOException {
		for (int i = 0; i <= this.rounds; i++) {
			this.warm = i > 0;
			round.run();
		}
	}

	private void note(String label, Cost cost) {
		note(label + ", µs", cost.micros());
		note(label + ", µs of Redis CPU", cost.redisMicros());
	}

	private void note(String label, double value) {
		if (this.warm) {
			this.figures.computeIfAbsent(label, (key) -> new Samples()).add(value);
		}
	}

	enum Study {

		COSTS, GROWTH, PUNCTUALITY, FAIRNESS, VIRTUAL_THREADS, IDLE

	}

	private interface Round {

		void run() throws IOException;

	}

	private record Cost(double micros, double redisMicros) {
	}

}
