package io.chicory.benchmark;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import io.chicory.benchmark.contender.TaskKind;

/**
 * Measures the Redis CPU that the features for many tenants cost, beside that of a plain
 * task in the same round, and how long a quiet tenant waits behind a busy one.
 * <p>
 * Each row enqueues all its tasks, dealt to the keys in turn, before the worker starts.
 * So every key has waiting tasks at once.
 */
final class TenantScenarios implements AutoCloseable {

	private static final int FEW_KEYS = 10;

	private static final int TASKS_FOR_EACH_OF_MANY_KEYS = 5;

	private static final long PERIOD_MILLIS = 1_000;

	private static final String UNREACHED_RATE = "rate=1000000";

	private final List<ContenderProcess> processes = new ArrayList<>();

	private final BenchmarkEnvironment environment;

	private final BenchmarkRedis redis;

	private final int tasks;

	/**
	 * Prepares the scenarios.
	 * @param tasks how many tasks each row runs, which also sets the larger number of
	 * keys and the size of the backlogs
	 */
	TenantScenarios(BenchmarkEnvironment environment, int tasks) {
		this.environment = environment;
		this.redis = environment.redis;
		this.tasks = tasks;
	}

	/** Runs one round to warm up and then the rounds that count, and reports on them. */
	String run(int rounds) throws IOException, InterruptedException {
		System.out.println("Studying " + ChicoryScenarios.Scenario.TENANTS);
		ContenderProcess unlimited = start();
		Row plain = new Row("A plain task", () -> cost(unlimited, TaskKind.PLAIN, FEW_KEYS));
		List<Row> costs = costRows(unlimited);
		String wait = "A quiet tenant's wait behind " + count(2 * this.tasks) + " tasks, ";
		List<Row> waits = List.of(new Row(wait + "with no key, ms", () -> quietWait(unlimited, TaskKind.PLAIN)),
				new Row(wait + "with fairness keys, ms", () -> quietWait(unlimited, TaskKind.FAIR)));
		for (int round = 0; round <= rounds; round++) {
			for (Row row : Stream.of(List.of(plain), costs, waits).flatMap(List::stream).toList()) {
				this.redis.clear();
				for (ContenderProcess process : this.processes) {
					process.send("clear");
				}
				double value = row.trial().run();
				if (round > 0) {
					row.samples().add(value);
				}
			}
		}
		return MarkdownReport.overPlain(plain.samples(), byLabel(costs)) + "\n"
				+ MarkdownReport.figures(byLabel(waits));
	}

	private List<Row> costRows(ContenderProcess unlimited) throws IOException, InterruptedException {
		String period = "per=" + PERIOD_MILLIS + "ms";
		ContenderProcess concurrency = startWithLimit("concurrency=1000");
		ContenderProcess rate = startWithLimit(UNREACHED_RATE, period);
		ContenderProcess total = startWithLimit(UNREACHED_RATE, period, "total." + UNREACHED_RATE);
		ContenderProcess reached = startWithLimit("rate=1", "per=1d");
		ContenderProcess encrypting = start("--chicory.encryption.keys=" + newEncryptionKey());
		List<Row> rows = new ArrayList<>();
		for (int keys : List.of(FEW_KEYS, this.tasks / TASKS_FOR_EACH_OF_MANY_KEYS)) {
			String ofKeys = ", " + count(keys) + " keys";
			rows.add(new Row("A fairness key" + ofKeys, () -> cost(unlimited, TaskKind.FAIR, keys)));
			rows.add(new Row("A concurrency limit" + ofKeys,
					() -> cost(concurrency, TaskKind.LIMITED_BY_CUSTOMER, keys)));
			rows.add(new Row("A rate limit" + ofKeys, () -> costUnderRate(rate, keys)));
			rows.add(new Row("A rate limit with a total" + ofKeys, () -> costUnderRate(total, keys)));
		}
		rows.add(new Row("A plain task beside " + count(this.tasks) + " throttled tasks",
				() -> costBesideThrottledTasks(reached)));
		rows.add(new Row("A plain task with encryption", () -> cost(encrypting, TaskKind.PLAIN, FEW_KEYS)));
		return rows;
	}

	/** Returns Redis's CPU time to enqueue and run one task, in microseconds. */
	private double cost(ContenderProcess chicory, TaskKind kind, int keys) throws IOException {
		double cpu = this.redis.cpuMicros();
		chicory.send("bulk", this.tasks, kind, keys);
		chicory.send("drain", this.tasks);
		return (this.redis.cpuMicros() - cpu) / this.tasks;
	}

	// Forgetting a start when its period is over is part of what the task costs.
	private double costUnderRate(ContenderProcess chicory, int keys) throws IOException, InterruptedException {
		double drained = cost(chicory, TaskKind.LIMITED_BY_CUSTOMER, keys);
		double cpu = this.redis.cpuMicros();
		chicory.send("start");
		TimeUnit.MILLISECONDS.sleep(2 * PERIOD_MILLIS);
		chicory.send("stop");
		return drained + (this.redis.cpuMicros() - cpu) / this.tasks;
	}

	// The first task of each key uses up the key's rate for the day.
	private double costBesideThrottledTasks(ContenderProcess chicory) throws IOException {
		chicory.send("bulk", FEW_KEYS + this.tasks, TaskKind.LIMITED_BY_CUSTOMER, FEW_KEYS);
		chicory.send("drain", FEW_KEYS);
		return cost(chicory, TaskKind.PLAIN, FEW_KEYS);
	}

	private double quietWait(ContenderProcess chicory, TaskKind kind) throws IOException {
		return chicory.send("quietWait", 2 * this.tasks, kind);
	}

	private ContenderProcess startWithLimit(String... settings) throws IOException, InterruptedException {
		return start(Stream
			.concat(Stream.of("--benchmark.limit=warehouse"),
					Stream.of(settings).map("--chicory.limits.warehouse."::concat))
			.toArray(String[]::new));
	}

	private ContenderProcess start(String... properties) throws IOException, InterruptedException {
		ContenderProcess process = this.environment.start(ContenderType.CHICORY, properties);
		this.processes.add(process);
		return process;
	}

	private static String newEncryptionKey() {
		byte[] key = new byte[32];
		new SecureRandom().nextBytes(key);
		return Base64.getEncoder().encodeToString(key);
	}

	private static String count(int number) {
		return String.format(Locale.ROOT, "%,d", number);
	}

	private static Map<String, Samples> byLabel(List<Row> rows) {
		Map<String, Samples> figures = new LinkedHashMap<>();
		rows.forEach((row) -> figures.put(row.label(), row.samples()));
		return figures;
	}

	@Override
	public void close() {
		this.processes.forEach(ContenderProcess::close);
	}

	/** Takes one sample, on an empty Redis. */
	private interface Trial {

		double run() throws IOException, InterruptedException;

	}

	private record Row(String label, Trial trial, Samples samples) {

		Row(String label, Trial trial) {
			this(label, trial, new Samples());
		}

	}

}
