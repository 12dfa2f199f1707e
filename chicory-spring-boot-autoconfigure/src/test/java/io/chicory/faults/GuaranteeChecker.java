package io.chicory.faults;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

import tools.jackson.databind.JsonNode;

/**
 * Checks Chicory's guarantees after a fault test, by comparing the
 * {@link FileExecutionLog} with the stored results. It reports lost tasks, repeated
 * steps, duplicate children, exceeded limits, and scheduled times that were missed or
 * fired twice.
 */
final class GuaranteeChecker {

	private final List<String> violations = new ArrayList<>();

	private final List<String[]> lines;

	private final Map<String, JsonNode> results;

	/**
	 * Runs all the checks.
	 * @param lines the lines of the execution log, split into words
	 * @param results the stored result of each accepted task by its id, or a missing node
	 * if the task has no result
	 */
	GuaranteeChecker(List<String[]> lines, Map<String, JsonNode> results) {
		this.lines = lines;
		this.results = results;
		checkResults();
		checkSteps();
		checkChildren();
		checkLimit();
		checkSchedule();
	}

	List<String> violations() {
		return this.violations;
	}

	// Selects the lines of one kind, and groups their third words by their second words.
	private Map<String, List<String>> groupedByKind(String kind) {
		return this.lines.stream()
			.filter((line) -> line[0].equals(kind))
			.collect(Collectors.groupingBy((line) -> line[1],
					Collectors.mapping((line) -> line[2], Collectors.toList())));
	}

	private void require(boolean holds, String violation) {
		if (!holds) {
			this.violations.add(violation);
		}
	}

	private static boolean wasNotRestarted(JsonNode result) {
		return result.path("error").asString("").contains("at-most-once task is not started again");
	}

	private void checkResults() {
		Map<String, List<String>> runs = groupedByKind("run");
		this.results.forEach((id, result) -> {
			List<String> tokens = runs.getOrDefault(id, List.of());
			boolean once = id.startsWith("once");
			require(!once || tokens.size() <= 1, "ran twice: " + id);
			require(tokens.contains(result.path("result").asString("")) || (once && wasNotRestarted(result)),
					result.isMissingNode() ? "lost: " + id : "wrong result: " + result);
		});
	}

	// A step may be repeated only by an attempt that began before the step was stored.
	// Such an attempt may have lost its lease without knowing it yet.
	private void checkSteps() {
		Map<String, Integer> begun = new HashMap<>();
		Map<String, Integer> stored = new HashMap<>();
		for (int i = 0; i < this.lines.size(); i++) {
			String[] line = this.lines.get(i);
			if (line[0].equals("run")) {
				begun.put(line[2], i);
			}
			else if (line[0].equals("stored")) {
				stored.putIfAbsent(line[1], i);
			}
			else if (line[0].equals("step")) {
				require(begun.get(line[2]) < stored.getOrDefault(line[1], i), "step repeated: " + line[1]);
			}
		}
		groupedByKind("stored")
			.forEach((step, values) -> require(Set.copyOf(values).size() == 1, "step with two values: " + step));
	}

	private void checkChildren() {
		groupedByKind("child")
			.forEach((parent, ids) -> require(Set.copyOf(ids).size() == 1, "two children: " + parent));
	}

	// Only an attempt whose result was stored is known to have held its permit all the
	// time, so other attempts are not counted.
	private void checkLimit() {
		Map<String, Integer> running = new HashMap<>();
		Map<String, List<Long>> starts = new HashMap<>();
		for (String[] line : this.lines) {
			if (line[0].equals("enter") && isStoredAttempt(line)) {
				require(running.merge(line[3], 1, Integer::sum) <= ChaosTasks.CONCURRENCY,
						"concurrency exceeded: " + line[1]);
				starts.computeIfAbsent(line[3], (key) -> new ArrayList<>()).add(Long.valueOf(line[4]));
			}
			else if (line[0].equals("leave") && isStoredAttempt(line)) {
				running.merge(line[3], -1, Integer::sum);
			}
		}
		// Tasks that already held a permit when a period began may start in that period
		// too.
		int maxStarts = ChaosTasks.RATE + ChaosTasks.CONCURRENCY;
		starts.forEach((key, times) -> {
			Collections.sort(times);
			for (int i = maxStarts; i < times.size(); i++) {
				require(times.get(i) - times.get(i - maxStarts) >= ChaosTasks.PERIOD_MILLIS,
						"rate exceeded: " + key + " at " + times.get(i));
			}
		});
	}

	private boolean isStoredAttempt(String[] line) {
		return this.results.get(line[1]).path("result").asString("").equals(line[2]);
	}

	private void checkSchedule() {
		Map<String, List<String>> firings = groupedByKind("firing");
		firings.forEach((scheduledTime, ids) -> require(Set.copyOf(ids).size() == 1, "fired twice: " + scheduledTime));
		List<Instant> times = firings.keySet().stream().map(Instant::parse).sorted().toList();
		require(!times.isEmpty(), "nothing fired");
		for (int i = 1; i < times.size(); i++) {
			require(times.get(i).equals(times.get(i - 1).plusSeconds(1)), "firing missed before " + times.get(i));
		}
	}

	/** Describes how much work the faults caused to be repeated or abandoned. */
	String summary() {
		Map<String, List<String>> runs = groupedByKind("run");
		runs.keySet().removeIf((id) -> !id.startsWith("plain") && !id.startsWith("limited"));
		return "%d duplicate runs of plain and limited tasks, %d of unstored steps, %d at-most-once tasks cut short, %d firings"
			.formatted(repeats(runs), repeats(groupedByKind("step")),
					this.results.values().stream().filter(GuaranteeChecker::wasNotRestarted).count(),
					groupedByKind("firing").size());
	}

	private static int repeats(Map<String, List<String>> runs) {
		return runs.values().stream().mapToInt((tokens) -> tokens.size() - 1).sum();
	}

}
