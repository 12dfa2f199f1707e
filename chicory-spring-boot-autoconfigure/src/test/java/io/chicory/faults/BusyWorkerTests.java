package io.chicory.faults;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a worker keeps its leases while its tasks saturate every processor, on
 * virtual threads if the JDK has them.
 */
class BusyWorkerTests {

	private static final Duration LEASE = Duration.ofSeconds(FaultTestScale.of(2, 3));

	private static final int CONCURRENCY = Runtime.getRuntime().availableProcessors();

	@AutoClose
	private final Apps apps = new Apps();

	private App worker() {
		return this.apps.with(Spinner.class)
			.lease(LEASE)
			.set("spring.threads.virtual.enabled=true", "chicory.worker.concurrency=" + CONCURRENCY)
			.start();
	}

	@Test
	void eachRunsOnceThoughAnIdleWorkerIsWatching() {
		App owner = worker();
		Spinner busy = owner.bean(Spinner.class);
		owner.worker().stop();
		App idleWorker = worker();
		idleWorker.worker().stop();
		List<TaskHandle<Void>> handles = owner.tasks()
			.enqueueAll(Collections.nCopies(CONCURRENCY, TaskCall.of(Spinner::spin)));
		owner.worker().start();
		try {
			await().until(() -> busy.runs.get() == CONCURRENCY);
			idleWorker.worker().start();
			await().during(LEASE.multipliedBy(FaultTestScale.of(2, 10)))
				.atMost(FaultTestScale.WAIT)
				.until(() -> idleWorker.admin().queue("default").running() == CONCURRENCY);
		}
		finally {
			busy.done = true;
			idleWorker.bean(Spinner.class).done = true;
		}
		handles.forEach((handle) -> handle.get(TestTimeout.WAIT));
		assertThat(busy.runs).hasValue(CONCURRENCY);
		assertThat(busy.threads).hasSize(CONCURRENCY)
			.allMatch((thread) -> thread.startsWith((Runtime.version().feature() >= 21) ? "VirtualThread" : "Thread"));
		assertThat(idleWorker.worker().stats().tasksProcessed()).isZero();
		assertThat(idleWorker.bean(Spinner.class).runs).hasValue(0);
	}

	static class Spinner {

		final AtomicInteger runs = new AtomicInteger();

		final List<String> threads = new CopyOnWriteArrayList<>();

		volatile boolean done;

		@ChicoryTask
		void spin() {
			this.threads.add(Thread.currentThread().toString());
			this.runs.incrementAndGet();
			while (!this.done) {
				Thread.onSpinWait();
			}
		}

	}

}
