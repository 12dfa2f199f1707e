package io.chicory.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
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
 * Runs the benchmarks, and writes {@code target/performance.md} and its chart.
 */
@Command(name = "benchmarks", mixinStandardHelpOptions = true, showDefaultValues = true)
public final class Benchmarks implements Callable<Integer> {

	@Option(names = "--rounds", description = "How many rounds count.")
	int rounds = 5;

	@Option(names = "--contenders", split = ",", arity = "0..1", description = "Whom to compare.")
	Set<Entrant> entrants = EnumSet.allOf(Entrant.class);

	@Option(names = "--measures", split = ",", description = "What to compare.")
	Set<Measure> measures = EnumSet.allOf(Measure.class);

	@Option(names = "--studies", split = ",", arity = "0..1", description = "What to measure of Chicory alone.")
	Set<Studies.Study> studies = EnumSet.allOf(Studies.Study.class);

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
		StringJoiner report = new StringJoiner("\n");
		try (Stage stage = new Stage(this.redis, this.jvmOptions)) {
			report.add("Medians of %s rounds with their ranges, on %s cores, JDK %s and Redis %s.\n".formatted(
					this.rounds, Runtime.getRuntime().availableProcessors(), Runtime.version().feature(),
					stage.redis.version()));
			if (!this.entrants.isEmpty()) {
				Map<Measure, Map<Entrant, Samples>> figures = new Comparison(stage).run(this.entrants, this.measures,
						this.rounds);
				report.add(Report.sideBySide(this.entrants, figures)).add(Report.ratios(figures));
				Files.writeString(Path.of("target", "performance.svg"), Chart.of(figures));
			}
			if (!this.studies.isEmpty()) {
				report.add(Report.alone(new Studies(stage, this.rounds).run(this.studies, this.java25)));
				if (this.java25 == null) {
					report.add(
							"Virtual threads were not measured, as neither --java25 nor JAVA25_HOME names a JDK 25.\n");
				}
			}
		}
		Files.writeString(Path.of("target", "performance.md"), report.toString());
		System.out.println(report);
		return 0;
	}

}
