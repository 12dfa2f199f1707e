package io.chicory.benchmark;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.benchmark.contender.Orders;
import io.chicory.benchmark.contender.TaskKind;

/**
 * Runs the benchmark scenarios that have no counterpart in other task queues: the cost of
 * each Chicory feature, large backlogs, punctuality, fairness, virtual threads and idle
 * load. The {@code --studies} option selects the scenarios.
 */
final class ChicoryScenarios {

	private static final int TASKS = 50_000;

	private static final int WORKFLOWS = 2_000;

	private static final int SLEEPERS = 6 * 64;

	private static final int IDLE_SECONDS = 20;

	private static final String[] LIMIT = { "--benchmark.limit=warehouse",
			"--chicory.limits.warehouse.concurrency=1000" };

	private final Map<String, Map<ContenderType, Samples>> figures = new LinkedHashMap<>();

	private final BenchmarkEnvironment environment;

	private final BenchmarkRedis redis;

	private final int rounds;

	private boolean recording;

	ChicoryScenarios(BenchmarkEnvironment environment, int rounds) {
		this.environment = environment;
		this.redis = environment.redis;
		this.rounds = rounds;
	}

	Map<String, Map<ContenderType, Samples>> run(Set<Scenario> scenarios, @Nullable Path java25)
			throws IOException, InterruptedException {
		try (ContenderProcess chicory = this.environment.start(ContenderType.CHICORY)) {
			// COSTS goes first, so that this process is no warmer than the baseline's.
			for (Scenario scenario : EnumSet.copyOf(scenarios)) {
				System.out.println("Studying " + scenario);
				clear(chicory);
				switch (scenario) {
					case COSTS -> costs(chicory);
					case GROWTH -> growth(chicory);
					case PUNCTUALITY ->
						repeat(() -> addSample("Delayed tasks, p99 of lateness, ms", chicory.send("lateness", 3_000)));
					case FAIRNESS -> fairness(chicory);
					case VIRTUAL_THREADS -> virtualThreads(java25);
					case IDLE -> idle(chicory);
					case TENANTS -> throw new IllegalArgumentException("TenantScenarios runs " + scenario);
				}
			}
		}
		return this.figures;
	}

	private void costs(ContenderProcess chicory) throws IOException, InterruptedException {
		try (ContenderProcess limited = this.environment.start(ContenderType.CHICORY, LIMIT)) {
			Round present = () -> costs(ContenderType.CHICORY, chicory, limited);
			if (this.environment.hasBaseline()) {
				alternateCostsWithBaseline(present);
			}
			else {
				repeat(present);
			}
		}
	}

	private void alternateCostsWithBaseline(Round present) throws IOException, InterruptedException {
		try (ContenderProcess baseline = this.environment.start(ContenderType.BASELINE);
				ContenderProcess limited = this.environment.start(ContenderType.BASELINE, LIMIT)) {
			List<Round> builds = new ArrayList<>(
					List.of(present, () -> costs(ContenderType.BASELINE, baseline, limited)));
			repeat(() -> {
				for (Round build : builds) {
					build.run();
				}
				Collections.rotate(builds, 1);
			});
		}
	}

	private void costs(ContenderType build, ContenderProcess chicory, ContenderProcess limited) throws IOException {
		clear(chicory, limited);
		Cost plain = cost(chicory, this.redis, TaskKind.PLAIN, TASKS);
		addSamples(build, "A plain task", plain);
		addSamples(build, "A task with a result", cost(chicory, this.redis, TaskKind.RESULT, TASKS));
		addSamples(build, "A delayed task", cost(chicory, this.redis, TaskKind.DELAYED, TASKS));
		addSamples(build, "A limited task", cost(limited, this.redis, TaskKind.LIMITED, TASKS / 5));
		Cost workflow = cost(chicory, this.redis, TaskKind.STEPS, WORKFLOWS);
		addSamples(build, "A step", new Cost((workflow.micros() - plain.micros()) / Orders.STEPS,
				(workflow.redisMicros() - plain.redisMicros()) / Orders.STEPS));
		addScriptSamples(build, "all those", this.redis);
	}

	// Each backlog has its own Redis, so that both stay in place while they take turns.
	private void growth(ContenderProcess small) throws IOException, InterruptedException {
		try (BenchmarkEnvironment second = this.environment.startAnother();
				ContenderProcess large = second.start(ContenderType.CHICORY)) {
			for (TaskKind backlog : List.of(TaskKind.PLAIN, TaskKind.DELAYED_BY_A_DAY)) {
				String million = "1,000,000 " + ((backlog == TaskKind.PLAIN) ? "waiting" : "delayed");
				TaskKind kind = (backlog == TaskKind.PLAIN) ? TaskKind.PLAIN : TaskKind.DELAYED;
				clear(small, large);
				second.redis.clear();
				small.send("bulk", 100_000, backlog);
				large.send("bulk", 1_000_000, backlog);
				repeat(() -> {
					Cost few = cost(small, this.redis, kind, TASKS);
					Cost many = cost(large, second.redis, kind, TASKS);
					addSample("Time for a task with " + million + ", over that with 100,000",
							many.micros() / few.micros());
					addSample("Redis CPU for a task with " + million + ", over that with 100,000",
							many.redisMicros() / few.redisMicros());
				});
				addScriptSamples(ContenderType.CHICORY, "filling and working " + million, second.redis);
			}
		}
	}

	/** Enqueues tasks in bulk, drains as many, and returns the cost of one task. */
	private static Cost cost(ContenderProcess chicory, BenchmarkRedis redis, TaskKind kind, int count)
			throws IOException {
		double cpu = redis.cpuMicros();
		double micros = 1e6 / chicory.send("bulk", count, kind) + 1e6 / chicory.send("drain", count);
		return new Cost(micros, (redis.cpuMicros() - cpu) / count);
	}

	private void addScriptSamples(ContenderType build, String work, BenchmarkRedis server) {
		List<Double> millis = server.slowScripts().stream().sorted().toList();
		addSample(build, "Scripts in " + work + ", p99 of those over 1 ms, ms", millis.get(millis.size() * 99 / 100));
		addSample(build, "Scripts in " + work + ", the longest, ms", millis.get(millis.size() - 1));
	}

	// This is the worst case: the first worker has just run many short tasks, and so has
	// prefetched many more, when the second worker joins.
	private void fairness(ContenderProcess first) throws IOException, InterruptedException {
		try (ContenderProcess second = this.environment.start(ContenderType.CHICORY)) {
			repeat(() -> {
				clear(first, second);
				first.send("bulk", TASKS, TaskKind.PLAIN);
				first.send("bulk", SLEEPERS, TaskKind.LONG_SLEEP);
				first.send("start");
				awaitSleepers(1, first, second);
				long start = System.nanoTime();
				second.send("start");
				awaitSleepers(SLEEPERS, first, second);
				double busier = Math.max(first.send("sleepers"), second.send("sleepers"));
				// The last task has only started, so its one second is added.
				addSample("Two workers, time for three seconds' worth of one-second tasks, s",
						(System.nanoTime() - start) / 1e9 + 1);
				addSample("Two workers, the busier one's share of them, %", 100 * busier / SLEEPERS);
				first.send("stop");
				second.send("stop");
			});
		}
	}

	private static void awaitSleepers(int count, ContenderProcess first, ContenderProcess second) throws IOException {
		long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
		while (first.send("sleepers") + second.send("sleepers") < count) {
			Assert.state(System.nanoTime() < deadline, "Some tasks never started");
			LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
		}
	}

	private void virtualThreads(@Nullable Path java25) throws IOException {
		if (java25 == null) {
			return;
		}
		try (ContenderProcess chicory = this.environment.start(java25, ContenderType.CHICORY,
				"--spring.threads.virtual.enabled=true", "--chicory.worker.concurrency=5000")) {
			repeat(() -> {
				clear(chicory);
				chicory.send("bulk", 4 * TASKS, TaskKind.SHORT_SLEEP);
				addSample("5,000 virtual threads that each wait 100 ms, tasks/s", chicory.send("drain", 4 * TASKS));
			});
		}
	}

	private void idle(ContenderProcess chicory) throws IOException, InterruptedException {
		this.recording = true;
		chicory.send("start");
		TimeUnit.SECONDS.sleep(2);
		double commands = this.redis.commandsRun();
		double requests = this.redis.requestsRead();
		double cpu = this.redis.cpuMicros();
		TimeUnit.SECONDS.sleep(IDLE_SECONDS);
		addSample("An idle worker's requests a second", (this.redis.requestsRead() - requests) / IDLE_SECONDS);
		addSample("An idle worker's commands a second, with those in scripts",
				(this.redis.commandsRun() - commands) / IDLE_SECONDS);
		addSample("An idle worker's Redis CPU, µs a second, with Redis's own upkeep",
				(this.redis.cpuMicros() - cpu) / IDLE_SECONDS);
		chicory.send("stop");
	}

	private void clear(ContenderProcess... processes) throws IOException {
		this.redis.clear();
		for (ContenderProcess process : processes) {
			process.send("clear");
		}
	}

	/** Runs one round to warm up, and then the rounds that are recorded. */
	private void repeat(Round round) throws IOException {
		for (int i = 0; i <= this.rounds; i++) {
			this.recording = i > 0;
			round.run();
		}
	}

	private void addSamples(ContenderType build, String label, Cost cost) {
		addSample(build, label + ", µs", cost.micros());
		addSample(build, label + ", µs of Redis CPU", cost.redisMicros());
	}

	private void addSample(String label, double value) {
		addSample(ContenderType.CHICORY, label, value);
	}

	private void addSample(ContenderType build, String label, double value) {
		if (this.recording) {
			this.figures.computeIfAbsent(label, (key) -> new EnumMap<>(ContenderType.class))
				.computeIfAbsent(build, (key) -> new Samples())
				.add(value);
		}
	}

	/** Lists the scenarios, whose names are the values of {@code --studies}. */
	enum Scenario {

		COSTS, GROWTH, PUNCTUALITY, FAIRNESS, VIRTUAL_THREADS, IDLE, TENANTS

	}

	/** Runs one round of a scenario, and records its samples. */
	private interface Round {

		void run() throws IOException;

	}

	/**
	 * Holds the cost of enqueueing and running one task.
	 *
	 * @param micros the elapsed time, in microseconds
	 * @param redisMicros Redis's CPU time, in microseconds
	 */
	private record Cost(double micros, double redisMicros) {
	}

}
