package io.chicory.internal.worker;

/**
 * A moment on the monotonic clock at which the dispatcher has something to do.
 */
final class Alarm {

	private boolean set;

	private long at;

	static Alarm ringingNow() {
		Alarm alarm = new Alarm();
		alarm.setIn(0);
		return alarm;
	}

	void setIn(long nanos) {
		this.set = true;
		this.at = System.nanoTime() + nanos;
	}

	/** Sets the alarm, unless it is set to ring sooner. */
	void setWithin(long nanos) {
		if (nanos < remaining(System.nanoTime())) {
			setIn(nanos);
		}
	}

	void clear() {
		this.set = false;
	}

	boolean hasRung(long now) {
		return remaining(now) <= 0;
	}

	long remaining(long now) {
		return this.set ? this.at - now : Long.MAX_VALUE;
	}

	/**
	 * Returns how long the dispatcher may sleep. An alarm that has rung waits for
	 * something else, which wakes it.
	 */
	long sleepLimit(long now) {
		return hasRung(now) ? Long.MAX_VALUE : remaining(now);
	}

}
