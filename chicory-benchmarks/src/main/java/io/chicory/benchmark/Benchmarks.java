package io.chicory.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.util.Assert;

/**
 * Runs the benchmarks from the command line: compares Chicory with other task queues,
 * measures Chicory's own features, and writes {@code target/performance.md} and its
 * chart.
 */
@Command(name = "benchmarks", mixinStandardHelpOptions = true, showDefaultValues = true)
public final class Benchmarks implements Callable<Integer> {

	@Option(names = "--rounds", description = "How many rounds count.")
	int rounds = 5;

	@Option(names = "--contenders", split = ",", arity = "0..1", description = "The task queues to compare.")
	Set<ContenderType> contenders = EnumSet.complementOf(EnumSet.of(ContenderType.BASELINE));

	@Option(names = "--measures", split = ",", description = "The measures to compare.")
	Set<Measure> measures = EnumSet.allOf(Measure.class);

	@Option(names = "--studies", split = ",", arity = "0..1", description = "The scenarios to run on Chicory alone.")
	Set<ChicoryScenarios.Scenario> scenarios = EnumSet.allOf(ChicoryScenarios.Scenario.class);

	@Option(names = "--tenant-tasks", description = "How many tasks each row of the study 'tenants' runs.")
	int tenantTasks = 50_000;

	@Option(names = "--baseline",
			description = "An earlier jar of chicory-spring-boot-autoconfigure, to compare in every measure and in the study 'costs'.")
	@Nullable Path baseline;

	@Option(names = "--redis", description = "A redis-server to use instead of the embedded 6.2.")
	@Nullable Path redis;

	@Option(names = "--java25", defaultValue = "${env:JAVA25_HOME}", description = "A JDK 25, for virtual threads.")
	@Nullable Path java25;

	@Option(names = "--jvm", description = "An option for the contenders' JVMs, such as a flight recording.")
	List<String> jvmOptions = new ArrayList<>();

	public static void main(String[] args) {
		LoggingSystem.get(Benchmarks.class.getClassLoader()).setLogLevel(null, LogLevel.WARN);
		System.exit(new CommandLine(new Benchmarks()).setCaseInsensitiveEnumValuesAllowed(true).execute(args));
	}

	@Override
	public Integer call() throws IOException, InterruptedException {
		Assert.isTrue(this.rounds > 0, "--rounds must be 1 or more");
		Assert.isTrue(this.tenantTasks >= 100, "--tenant-tasks must be 100 or more");
		Assert.isTrue(this.baseline != null || !this.contenders.contains(ContenderType.BASELINE),
				"The contender 'baseline' needs --baseline");
		String baselineClassPath = (this.baseline != null) ? Baseline.classPathWith(this.baseline) : null;
		StringJoiner report = new StringJoiner("\n");
		try (BenchmarkEnvironment environment = new BenchmarkEnvironment(this.redis, this.jvmOptions,
				baselineClassPath)) {
			report.add("Medians of %s rounds with their ranges, on %s cores, JDK %s and Redis %s.\n".formatted(
					this.rounds, Runtime.getRuntime().availableProcessors(), Runtime.version().feature(),
					environment.redis.version()));
			if (!this.contenders.isEmpty()) {
				compare(environment, report);
			}
			study(environment, report);
		}
		Files.writeString(Path.of("target", "performance.md"), report.toString());
		System.out.println(report);
		return 0;
	}

	private void study(BenchmarkEnvironment environment, StringJoiner report) throws IOException, InterruptedException {
		Set<ChicoryScenarios.Scenario> others = new LinkedHashSet<>(this.scenarios);
		boolean tenants = others.remove(ChicoryScenarios.Scenario.TENANTS);
		if (!others.isEmpty()) {
			report
				.add(MarkdownReport.scenarios(new ChicoryScenarios(environment, this.rounds).run(others, this.java25)));
			if (this.java25 == null) {
				report.add("Virtual threads were not measured, as neither --java25 nor JAVA25_HOME names a JDK 25.\n");
			}
		}
		if (tenants) {
			try (TenantScenarios study = new TenantScenarios(environment, this.tenantTasks)) {
				report.add(study.run(this.rounds));
			}
		}
	}

	private void compare(BenchmarkEnvironment environment, StringJoiner report)
			throws IOException, InterruptedException {
		Set<ContenderType> compared = new LinkedHashSet<>(this.contenders);
		if (environment.hasBaseline()) {
			compared.addAll(List.of(ContenderType.CHICORY, ContenderType.BASELINE));
		}
		Map<Measure, Map<ContenderType, Samples>> figures = new Comparison(environment).run(compared, this.measures,
				this.rounds);
		report.add(MarkdownReport.sideBySide(compared, figures));
		MarkdownReport.targets(figures).ifPresent(report::add);
		if (environment.hasBaseline()) {
			report.add(MarkdownReport.overBaseline(figures));
		}
		Files.writeString(Path.of("target", "performance.svg"), SvgChart.of(figures));
	}

}
