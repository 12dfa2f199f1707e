package io.chicory.internal.worker;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks that keys which fill every worker slot do not starve another key. A wait is
 * measured in the starts of other tasks, which end only when the test lets them.
 */
class StarvationTests {

	private static final int SLOTS = 12;

	// Two keys are enough to fill the slots.
	private static final String LIMIT = "chicory.limits.tenant.concurrency=" + SLOTS / 2;

	private static final String NO_PREFETCH = "chicory.worker.prefetch=0";

	@AutoClose
	private final Apps apps = new Apps();

	private static TaskCall<Void> call(Keying keying, String key) {
		return switch (keying) {
			case LIMIT_KEY -> TaskCall.of(Tenants::limited, key).withLimitKey(key);
			case FAIRNESS_KEY -> TaskCall.of(Tenants::unlimited, key).withFairnessKey(key);
			case NO_KEY -> TaskCall.of(Tenants::unlimited, key);
		};
	}

	private App start(int workers) {
		return (workers == 1)
				? this.apps.with(Tenants.class).set(LIMIT, NO_PREFETCH, "chicory.worker.concurrency=" + SLOTS).start()
				: TestWorkers.REDIS.start(this.apps, new Tenants(), LIMIT, NO_PREFETCH);
	}

	@ParameterizedTest
	@CsvSource({ "1, LIMIT_KEY", "1, FAIRNESS_KEY", "3, LIMIT_KEY", "3, FAIRNESS_KEY" })
	void taskOfANewKeyStartsWithinOneRoundOfTheBusyKeys(int workers, Keying keying) throws InterruptedException {
		App app = start(workers);
		for (int keys : List.of(2, 3, 300)) {
			int each = Math.max(3, 120 / keys);
			fillSlots(app, IntStream.range(0, keys * each).mapToObj((i) -> call(keying, "busy " + i / each)).toList());
			assertThat(startsBefore(app, call(keying, "new"))).as("the starts of %d busy keys", keys)
				.isLessThanOrEqualTo(keys);
			drain(app);
		}
	}

	@Test
	void tasksWithoutAKeyNeitherStarveAKeyNorAreStarvedByOne() throws InterruptedException {
		App app = start(3);
		fillSlots(app, Collections.nCopies(100, call(Keying.NO_KEY, "busy")));
		assertThat(startsBefore(app, call(Keying.LIMIT_KEY, "new"))).isLessThanOrEqualTo(1);
		assertThat(startsBefore(app, call(Keying.FAIRNESS_KEY, "new"))).isLessThanOrEqualTo(1);
		drain(app);
		fillSlots(app, Collections.nCopies(100, call(Keying.FAIRNESS_KEY, "busy")));
		assertThat(startsBefore(app, call(Keying.NO_KEY, "new"))).isLessThanOrEqualTo(1);
		drain(app);
	}

	@Test
	void prefetchDelaysANewKeyOnlyByTheTasksThatWorkersHold() throws InterruptedException {
		App app = TestWorkers.REDIS.start(this.apps, new Tenants(), LIMIT, "chicory.worker.prefetch=2");
		fillSlots(app, Collections.nCopies(500, call(Keying.FAIRNESS_KEY, "busy")));
		await().until(() -> app.admin().queue("default").running() == SLOTS + 3 * 2);
		// A worker starts the new task only once its own slots come free. Tasks end in
		// the order of their starts, so that takes at most one pass over the slots.
		assertThat(startsBefore(app, call(Keying.FAIRNESS_KEY, "new"))).isLessThanOrEqualTo(3 * 2 + 2 + SLOTS);
		drain(app);
	}

	private void fillSlots(App app, List<TaskCall<Void>> backlog) throws InterruptedException {
		app.tasks().enqueueAll(backlog);
		Tenants tenants = app.bean(Tenants.class);
		tenants.unfinished.addAndGet(backlog.size());
		for (int slot = 0; slot < SLOTS; slot++) {
			tenants.nextStart();
		}
	}

	/**
	 * Enqueues the call of the key "new", and frees one slot at a time until it starts.
	 */
	private int startsBefore(App app, TaskCall<Void> call) throws InterruptedException {
		Tenants tenants = app.bean(Tenants.class);
		app.enqueue(call);
		tenants.unfinished.incrementAndGet();
		assertThat(app.admin().queue("default").ready()).as("the tasks that lack only a worker").isPositive();
		int others = 0;
		tenants.mayEnd.release();
		while (!tenants.nextStart().equals("new")) {
			others++;
			tenants.mayEnd.release();
		}
		return others;
	}

	private void drain(App app) {
		Tenants tenants = app.bean(Tenants.class);
		tenants.mayEnd.release(1_000_000);
		await().until(() -> tenants.unfinished.get() == 0);
		TestWorkers.awaitNothingLeft(this.apps);
		tenants.mayEnd.drainPermits();
		tenants.starts.clear();
	}

	enum Keying {

		LIMIT_KEY, FAIRNESS_KEY, NO_KEY

	}

	static class Tenants {

		final BlockingQueue<String> starts = new LinkedBlockingQueue<>();

		final Semaphore mayEnd = new Semaphore(0, true);

		final AtomicInteger unfinished = new AtomicInteger();

		@ChicoryTask(limit = "tenant")
		void limited(String key) throws InterruptedException {
			unlimited(key);
		}

		@ChicoryTask
		void unlimited(String key) throws InterruptedException {
			this.starts.add(key);
			this.mayEnd.acquire();
			this.unfinished.decrementAndGet();
		}

		String nextStart() throws InterruptedException {
			String key = this.starts.poll(TestTimeout.WAIT.toSeconds(), TimeUnit.SECONDS);
			assertThat(key).as("the next start").isNotNull();
			return key;
		}

	}

}
