package io.chicory.internal.worker;

import java.util.concurrent.TimeUnit;

import io.chicory.internal.store.Exchange;
import io.chicory.internal.store.QueueConsumer;

/**
 * Whether a queue is worth a fetch. After one that finds it empty, the broker's watch
 * says when to try again, and a slow poll stands behind that.
 */
final class Appetite {

	private static final long POLL_NANOS = TimeUnit.SECONDS.toNanos(1);

	// Tasks that are due close together are promoted together.
	private static final long SHORTEST_SLEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

	private static final long RACE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

	private static final int MOST_DOUBLINGS = 5;

	private final QueueConsumer consumer;

	private final Alarm poll = Alarm.ringingNow();

	private final Alarm watch = new Alarm();

	private boolean hungry = true;

	private int lostRaces;

	private long lastEmptyFetch = System.nanoTime();

	Appetite(QueueConsumer consumer) {
		this.consumer = consumer;
	}

	boolean isHungry() {
		return this.hungry;
	}

	void whet() {
		this.hungry = true;
	}

	void pollNow() {
		this.poll.setIn(0);
	}

	/**
	 * Tells whether an exchange is due even with no free slot: it promotes delayed tasks,
	 * and proves the loop alive.
	 */
	boolean isPollDue(long now) {
		return this.poll.hasRung(now);
	}

	void step(long now) {
		this.hungry |= isPollDue(now);
		if (this.watch.hasRung(now)) {
			this.watch.clear();
			this.consumer.watch();
		}
	}

	long sleepLimit(long now) {
		return Math.min(this.poll.sleepLimit(now), this.watch.sleepLimit(now));
	}

	// Cleared before the answer, so that a hint which overtakes it is not lost.
	void onAsked(int wanted, long now) {
		this.hungry &= wanted == 0;
		if (isPollDue(now)) {
			this.poll.setIn(POLL_NANOS);
		}
	}

	void onAnswer(int wanted, Exchange exchange) {
		if (exchange.nextDue() != null) {
			long due = TimeUnit.NANOSECONDS.convert(exchange.nextDue());
			this.poll.setWithin((due == 0) ? 0 : Math.max(due, SHORTEST_SLEEP_NANOS));
		}
		int fetched = exchange.deliveries().size();
		if (fetched > 0) {
			this.lostRaces = 0;
		}
		if (fetched < wanted) {
			this.watch.setWithin((fetched == 0) ? pauseAfterEmptyFetch() : 0);
		}
		else if (wanted > 0) {
			this.hungry = true;
		}
	}

	// Every idle worker wakes for each new task. Those that keep losing the race stand
	// back, for 32 ms at most, so that a large fleet does not multiply Redis's work.
	private long pauseAfterEmptyFetch() {
		long now = System.nanoTime();
		this.lostRaces = (now - this.lastEmptyFetch < RACE_NANOS) ? this.lostRaces + 1 : 0;
		this.lastEmptyFetch = now;
		return (this.lostRaces < 2) ? 0
				: TimeUnit.MILLISECONDS.toNanos(1L << Math.min(this.lostRaces - 2, MOST_DOUBLINGS));
	}

}
