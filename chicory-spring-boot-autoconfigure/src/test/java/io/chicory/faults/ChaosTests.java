package io.chicory.faults;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.json.JsonMapper;

import io.chicory.faults.ChaosRun.Fault;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Runs every kind of task under every kind of fault and checks that no guarantee is
 * broken. It also tests that the {@link GuaranteeChecker} detects violations. {@code
 * -Dchaos.seed} selects a different random run.
 */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class ChaosTests {

	private static final long SEED = Long.getLong("chaos.seed", 1);

	private static final Duration LEASE = Duration.ofSeconds(2);

	@Test
	void nothingIsLostDoubledOrLeftBehind() throws Exception {
		System.out.println("Chaos run: seed " + SEED);
		List<Fault> faults = Collections.nCopies(FaultTestScale.of(1, 20), Fault.values())
			.stream()
			.flatMap(Stream::of)
			.toList();
		try (ChaosRun run = new ChaosRun(SEED, 3, LEASE)) {
			run.enqueueWithFaults(FaultTestScale.of(1_400, 100_000), faults);
			GuaranteeChecker checker = run.finishAndCheck(TestTimeout.WAIT);
			System.out.println("Chaos run: " + run.summary() + "; " + checker.summary());
			assertThat(checker.violations()).as("seed %d", SEED).isEmpty();
			run.awaitNothingLeft();
		}
	}

	@Test
	void checkerFindsLostTasksWhenNoLeaseRunsOut() throws Exception {
		try (ChaosRun run = new ChaosRun(SEED, 1, Duration.ofDays(1))) {
			run.enqueueWithFaults(40, List.of(Fault.KILL));
			run.awaitWorkers();
			assertThat(run.finishAndCheck(LEASE.plusSeconds(1)).violations()).contains("lost: hanging-40");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			ran twice: once-1           | run once-1 b
			step repeated: w/s          | step w/s a; stored w/s a; run w b; step w/s b
			step with two values: w/s   | stored w/s a; stored w/s b
			two children: w             | child w c1; child w c2
			concurrency exceeded: once-1 | enter once-1 a k 0; enter once-1 a k 1; enter once-1 a k 2
			fired twice: 2030-01-01T00:00:00Z         | firing 2030-01-01T00:00:00Z t2
			firing missed before 2030-01-01T00:00:02Z | firing 2030-01-01T00:00:02Z t2
			""")
	void checkerFindsEachKindOfViolation(String violation, String lines) {
		assertThat(violations(lines)).containsExactly(violation);
	}

	@Test
	void checkerFindsAnExceededRate() {
		assertThat(violations(
				"enter once-1 a k 7; leave once-1 a k; ".repeat(ChaosTasks.RATE + ChaosTasks.CONCURRENCY + 1)))
			.containsExactly("rate exceeded: k at 7");
	}

	private static List<String> violations(String lines) {
		List<String[]> log = Stream.of(("run once-1 a; firing 2030-01-01T00:00:00Z t1; " + lines).split("; "))
			.map((line) -> line.split(" "))
			.toList();
		return new GuaranteeChecker(log, Map.of("once-1", JsonMapper.shared().readTree("{\"result\": \"a\"}")))
			.violations();
	}

}
