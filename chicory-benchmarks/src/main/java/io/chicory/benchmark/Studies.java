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

import org.springframework.util.Assert;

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

	private void costs(Remote chicory) throws IOException, InterruptedException {
		try (Remote limited = this.stage.start(Entrant.CHICORY, "--benchmark.limit=warehouse",
				"--chicory.limits.warehouse.concurrency=1000")) {
			repeat(() -> {
				clear(chicory, limited);
				Cost plain = cost(chicory, this.redis, Kind.PLAIN, TASKS);
				note("A plain task", plain);
				note("A task with a result", cost(chicory, this.redis, Kind.RESULT, TASKS));
				note("A delayed task", cost(chicory, this.redis, Kind.DELAYED, TASKS));
				note("A limited task", cost(limited, this.redis, Kind.LIMITED, TASKS / 5));
				Cost workflow = cost(chicory, this.redis, Kind.STEPS, WORKFLOWS);
				note("A step", new Cost((workflow.micros() - plain.micros()) / Orders.STEPS,
						(workflow.redisMicros() - plain.redisMicros()) / Orders.STEPS));
				noteScripts("all those", this.redis);
			});
		}
	}

	// Each backlog has its own Redis, so that both stay in place while they take turns.
	private void growth(Remote small) throws IOException, InterruptedException {
		try (Stage twin = this.stage.twin(); Remote large = twin.start(Entrant.CHICORY)) {
			for (Kind backlog : List.of(Kind.PLAIN, Kind.TOMORROW)) {
				String million = "1,000,000 " + ((backlog == Kind.PLAIN) ? "waiting" : "delayed");
				Kind kind = (backlog == Kind.PLAIN) ? Kind.PLAIN : Kind.DELAYED;
				clear(small, large);
				twin.redis.clear();
				small.ask("bulk", 100_000, backlog);
				large.ask("bulk", 1_000_000, backlog);
				repeat(() -> {
					Cost few = cost(small, this.redis, kind, TASKS);
					Cost many = cost(large, twin.redis, kind, TASKS);
					note("Time for a task with " + million + ", over that with 100,000", many.micros() / few.micros());
					note("Redis CPU for a task with " + million + ", over that with 100,000",
							many.redisMicros() / few.redisMicros());
				});
				noteScripts("filling and working " + million, twin.redis);
			}
		}
	}

	/** Enqueues tasks in bulk and drains as many. */
	private static Cost cost(Remote chicory, Redis redis, Kind kind, int count) throws IOException {
		double cpu = redis.cpuMicros();
		double micros = 1e6 / chicory.ask("bulk", count, kind) + 1e6 / chicory.ask("drain", count);
		return new Cost(micros, (redis.cpuMicros() - cpu) / count);
	}

	private void noteScripts(String work, Redis server) {
		List<Double> millis = server.slowScripts().stream().sorted().toList();
		note("Scripts in " + work + ", p99 of those over 1 ms, ms", millis.get(millis.size() * 99 / 100));
		note("Scripts in " + work + ", the longest, ms", millis.get(millis.size() - 1));
	}

	// The worst case: one worker has just got through short tasks, and so holds many,
	// when the second joins.
	private void fairness(Remote first) throws IOException, InterruptedException {
		try (Remote second = this.stage.start(Entrant.CHICORY)) {
			repeat(() -> {
				clear(first, second);
				first.ask("bulk", TASKS, Kind.PLAIN);
				first.ask("bulk", SLEEPERS, Kind.SLEEP);
				first.ask("start");
				awaitSleepers(1, first, second);
				long start = System.nanoTime();
				second.ask("start");
				awaitSleepers(SLEEPERS, first, second);
				double busier = Math.max(first.ask("sleepers"), second.ask("sleepers"));
				// The last has yet to run for its second.
				note("Two workers, time for three seconds' worth of one-second tasks, s",
						(System.nanoTime() - start) / 1e9 + 1);
				note("Two workers, the busier one's share of them, %", 100 * busier / SLEEPERS);
				first.ask("stop");
				second.ask("stop");
			});
		}
	}

	private static void awaitSleepers(int count, Remote first, Remote second) throws IOException {
		long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
		while (first.ask("sleepers") + second.ask("sleepers") < count) {
			Assert.state(System.nanoTime() < deadline, "Some tasks never started");
			LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
		}
	}

	private void virtualThreads(@Nullable Path java25) throws IOException {
		if (java25 == null) {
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
