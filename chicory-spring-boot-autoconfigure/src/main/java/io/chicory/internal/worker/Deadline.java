package io.chicory.internal.worker;

/**
 * A moment on the monotonic clock at which the dispatcher has something to do.
 */
final class Deadline {

	private boolean set;

	private long dueAt;

	static Deadline dueNow() {
		Deadline deadline = new Deadline();
		deadline.setIn(0);
		return deadline;
	}

	void setIn(long nanos) {
		this.set = true;
		this.dueAt = System.nanoTime() + nanos;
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

	boolean isDue(long now) {
		return remaining(now) <= 0;
	}

	long remaining(long now) {
		return this.set ? this.dueAt - now : Long.MAX_VALUE;
	}

	/**
	 * Returns how long the dispatcher may sleep. An alarm that has rung waits for
	 * something else, which wakes it.
	 */
	long maxSleep(long now) {
		return isDue(now) ? Long.MAX_VALUE : remaining(now);
	}

}
