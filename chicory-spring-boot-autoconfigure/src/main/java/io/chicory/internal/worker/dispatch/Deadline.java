package io.chicory.internal.worker.dispatch;

/**
 * Holds the time at which the dispatcher must next do a certain piece of work, such as a
 * poll or a lease renewal. A deadline never reads the clock: every {@code now} is a
 * {@link System#nanoTime()} value that the caller passes in.
 */
final class Deadline {

	private boolean set;

	private long dueAt;

	static Deadline dueAt(long time) {
		Deadline deadline = new Deadline();
		deadline.setIn(0, time);
		return deadline;
	}

	void setIn(long nanos, long now) {
		this.set = true;
		this.dueAt = now + nanos;
	}

	/** Sets the deadline, unless it is already set to an earlier time. */
	void setWithin(long nanos, long now) {
		if (nanos < remaining(now)) {
			setIn(nanos, now);
		}
	}

	void clear() {
		this.set = false;
	}

	boolean isSet() {
		return this.set;
	}

	boolean isDue(long now) {
		return remaining(now) <= 0;
	}

	long remaining(long now) {
		return this.set ? this.dueAt - now : Long.MAX_VALUE;
	}

	/**
	 * Returns how long the dispatcher may sleep. A deadline that is still due at the end
	 * of a turn does not shorten the sleep: its work is waiting for something else, such
	 * as a reply, which wakes the dispatcher.
	 */
	long maxSleep(long now) {
		return isDue(now) ? Long.MAX_VALUE : remaining(now);
	}

}
