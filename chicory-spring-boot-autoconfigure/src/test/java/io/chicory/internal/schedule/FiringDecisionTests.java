package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests the policies for missed and overlapping runs. The schedule fires every ten
 * seconds, and its next scheduled time is second 0.
 */
class FiringDecisionTests {

	private static final Instant ZERO = Instant.parse("2026-01-01T00:00:00Z");

	private static Instant at(long second) {
		return ZERO.plusSeconds(second);
	}

	private static ScheduleState state(Overlap overlap, Missed missed) {
		ScheduleDefinition definition = new ScheduleDefinition(new IntervalScheduleTrigger(Duration.ofSeconds(10)),
				overlap, missed, "task", "default", Priority.NORMAL, "{}", null);
		return new ScheduleState(definition, false, ZERO, Instant.EPOCH, Instant.EPOCH,
				new ScheduleState.LastRun("last", "default", at(-10)));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			# overlap | missed | now | watched since | blocked | fired | next
			SKIP  | RUN_ONCE |  0 | -99 | false | 0          | 10
			SKIP  | SKIP     |  0 | -99 | false | 0          | 10
			SKIP  | RUN_ALL  |  0 | -99 | false | 0          | 10
			ALLOW | RUN_ONCE |  0 | -99 | false | 0          | 10
			ALLOW | SKIP     |  0 | -99 | false | 0          | 10
			ALLOW | RUN_ALL  |  0 | -99 | false | 0          | 10
			# The last run has not ended.
			SKIP  | RUN_ONCE |  0 | -99 | true  | ''         | 10
			SKIP  | SKIP     |  0 | -99 | true  | ''         | 10
			SKIP  | RUN_ALL  |  0 | -99 | true  | ''         | 10
			# No worker was there.
			SKIP  | RUN_ONCE | 35 |  35 | false | 0          | 40
			SKIP  | SKIP     | 35 |  35 | false | ''         | 40
			SKIP  | RUN_ALL  | 35 |  35 | false | 0          | 10
			ALLOW | RUN_ONCE | 35 |  35 | false | 0          | 40
			ALLOW | SKIP     | 35 |  35 | false | ''         | 40
			ALLOW | RUN_ALL  | 35 |  35 | false | 0 10 20 30 | 40
			SKIP  | RUN_ONCE | 35 |  35 | true  | ''         | 40
			SKIP  | SKIP     | 35 |  35 | true  | ''         | 40
			SKIP  | RUN_ALL  | 35 |  35 | true  | ''         | 0
			# Late is not missed, up to a minute.
			SKIP  | SKIP     |  1 |   1 | false | 0          | 10
			SKIP  | SKIP     | 25 | -99 | false | 0          | 30
			ALLOW | SKIP     | 25 | -99 | false | 0 10 20    | 30
			ALLOW | SKIP     | 61 | -99 | false | ''         | 70
			# Nothing fires early, whatever the store says is due.
			SKIP  | RUN_ONCE | -1 | -99 | false | ''         | 0
			ALLOW | RUN_ALL  | -1 | -99 | false | ''         | 0
			""")
	void policiesDecide(Overlap overlap, Missed missed, long now, long since, boolean wouldOverlap, String fired,
			long next) {
		FiringDecision decision = FiringDecision.of(state(overlap, missed), at(now), at(since), wouldOverlap);
		assertThat(decision.scheduledTimes()
			.stream()
			.map((scheduledTime) -> Long.toString(Duration.between(ZERO, scheduledTime).toSeconds()))
			.collect(Collectors.joining(" "))).isEqualTo(fired);
		assertThat(decision.state().next()).isEqualTo(at(next));
	}

	@Test
	void backlogThatMustNotOverlapWaitsForEachRun() {
		FiringDecision first = FiringDecision.of(state(Overlap.SKIP, Missed.RUN_ALL), at(35), at(35), false);
		// A worker that has polled for a long time must also see the run as missed.
		FiringDecision waiting = FiringDecision.of(first.state(), at(36), at(-99), true);
		assertThat(waiting.scheduledTimes()).isEmpty();
		assertThat(waiting.due()).isAfter(at(36)).isBeforeOrEqualTo(at(41));
		assertThat(FiringDecision.of(waiting.state(), at(41), at(-99), false).scheduledTimes()).containsExactly(at(10));
	}

	@Test
	void longBacklogFiresInBatchesOrOneByOne() {
		FiringDecision decision = FiringDecision.of(state(Overlap.ALLOW, Missed.RUN_ALL), at(86_400), at(86_400),
				false);
		assertThat(decision.scheduledTimes()).hasSize(100);
		assertThat(decision.due()).isEqualTo(at(1_000));
		assertThat(decision.firstOnly().scheduledTimes()).containsExactly(ZERO);
		assertThat(decision.firstOnly().state().next()).isEqualTo(at(10));
	}

	@Test
	void scheduledTimesThatPassInAPauseAreNotMissed() {
		ScheduleState resumed = state(Overlap.ALLOW, Missed.RUN_ALL).withPause(true, at(-1)).withPause(false, at(35));
		assertThat(resumed.next()).isEqualTo(at(40));
	}

}
