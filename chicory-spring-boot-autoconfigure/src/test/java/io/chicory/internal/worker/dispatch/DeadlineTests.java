package io.chicory.internal.worker.dispatch;

import org.junit.jupiter.api.Test;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.millis;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks when a deadline is due, and how long it lets the dispatcher sleep. */
class DeadlineTests {

	private final Deadline deadline = new Deadline();

	@Test
	void deadlineIsDueFromItsTimeUntilItIsCleared() {
		assertThat(this.deadline.isDue(at(0))).isFalse();
		this.deadline.setIn(millis(100), at(0));
		assertThat(this.deadline.isDue(at(0))).isFalse();
		assertThat(this.deadline.isDue(at(99))).isFalse();
		assertThat(this.deadline.isDue(at(100))).isTrue();
		this.deadline.clear();
		assertThat(this.deadline.isDue(at(100))).isFalse();
	}

	@Test
	void setWithinBringsTheDeadlineForwardButNeverPutsItOff() {
		this.deadline.setWithin(millis(100), at(0));
		this.deadline.setWithin(millis(95), at(10));
		assertThat(this.deadline.remaining(at(10))).isEqualTo(millis(90));
		this.deadline.setWithin(millis(5), at(10));
		assertThat(this.deadline.remaining(at(10))).isEqualTo(millis(5));
	}

	@Test
	void deadlineThatIsDueDoesNotMakeTheLoopSpin() {
		this.deadline.setIn(millis(100), at(0));
		assertThat(this.deadline.maxSleep(at(40))).isEqualTo(millis(60));
		assertThat(this.deadline.maxSleep(at(100))).isEqualTo(Long.MAX_VALUE);
	}

}
