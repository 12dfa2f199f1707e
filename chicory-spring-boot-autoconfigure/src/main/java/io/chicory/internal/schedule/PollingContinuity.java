package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;

/**
 * Since when something has been looked at without a break, by the broker's clock.
 */
final class PollingContinuity {

	private final Duration maxGap;

	private Instant since = Instant.EPOCH;

	private Instant lastPoll = Instant.EPOCH;

	PollingContinuity(Duration maxGap) {
		this.maxGap = maxGap;
	}

	/**
	 * Notes a visit, and returns when the present run of visits began.
	 */
	Instant recordPoll(Instant now) {
		if (now.isAfter(this.lastPoll.plus(this.maxGap)) || now.isBefore(this.since)) {
			this.since = now;
		}
		this.lastPoll = now;
		return this.since;
	}

}
