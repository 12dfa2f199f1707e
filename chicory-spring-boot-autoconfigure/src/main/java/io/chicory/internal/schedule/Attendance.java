package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;

/**
 * Since when something has been looked at without a break, by the broker's clock.
 */
final class Attendance {

	private final Duration longestBreak;

	private Instant since = Instant.EPOCH;

	private Instant lastVisit = Instant.EPOCH;

	Attendance(Duration longestBreak) {
		this.longestBreak = longestBreak;
	}

	/**
	 * Notes a visit, and returns when the present run of visits began.
	 */
	Instant since(Instant now) {
		if (now.isAfter(this.lastVisit.plus(this.longestBreak)) || now.isBefore(this.since)) {
			this.since = now;
		}
		this.lastVisit = now;
		return this.since;
	}

}
