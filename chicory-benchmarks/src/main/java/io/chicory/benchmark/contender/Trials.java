package io.chicory.benchmark.contender;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.util.Assert;

/**
 * Times enqueueing, draining and latency inside a benchmark contender's process. Rates
 * are in tasks a second, and times are in milliseconds.
 */
final class Trials {

	private static final int BULK_SIZE = 1_000;

	private static final long PAUSE_MILLIS = 5;

	private final Contender contender;

	private final TaskRunTracker tracker;

	private final AtomicInteger enqueued = new AtomicInteger();

	Trials(Contender contender, TaskRunTracker tracker) {
		this.contender = contender;
		this.tracker = tracker;
	}

	double clear() {
		this.contender.clear();
		this.tracker.clear();
		this.enqueued.set(0);
		return 0;
	}

	/** Enqueues tasks for so many customers in turn, and returns the rate. */
	double bulk(int count, TaskKind kind, int customers) {
		long start = System.nanoTime();
		for (int left = count; left > 0; left -= BULK_SIZE) {
			this.contender.enqueueAll(
					Stream.generate(() -> nextOrder(customers)).limit(Math.min(left, BULK_SIZE)).toList(), kind);
		}
		return perSecond(count, start);
	}

	double single(int count, int callers) throws InterruptedException, ExecutionException {
		AtomicInteger left = new AtomicInteger(count);
		Callable<Object> caller = Executors.callable(() -> {
			while (left.getAndDecrement() > 0) {
				this.contender.enqueue(nextOrder(), TaskKind.PLAIN);
			}
		});
		ExecutorService threads = Executors.newFixedThreadPool(callers);
		try {
			long start = System.nanoTime();
			for (Future<Object> done : threads.invokeAll(Collections.nCopies(callers, caller))) {
				done.get();
			}
			return perSecond(count, start);
		}
		finally {
			threads.shutdown();
		}
	}

	/**
	 * Returns the drain rate, from the first task's start to the last acknowledgement.
	 */
	double drain(int count) throws Exception {
		TaskRunTracker.ExpectedRuns expected = this.tracker.expect(count);
		return withWorker(() -> {
			long start = expected.await();
			while (!this.contender.hasAcknowledged(count)) {
				Assert.state(
						TimeUnit.NANOSECONDS
							.toMinutes(System.nanoTime() - start) < TaskRunTracker.ExpectedRuns.TIMEOUT_MINUTES,
						"Some tasks were never acknowledged");
				Thread.sleep(1);
			}
			return perSecond(count, start);
		});
	}

	double toStart(int millis) throws Exception {
		return median(millis, () -> {
			TaskRunTracker.ExpectedRuns expected = this.tracker.expect(1);
			long start = System.nanoTime();
			this.contender.enqueue(nextOrder(), TaskKind.PLAIN);
			return expected.await() - start;
		});
	}

	double toResult(int millis) throws Exception {
		return median(millis, () -> {
			long start = System.nanoTime();
			Order order = nextOrder();
			Assert.state(this.contender.call(order) == order.cents(), "The result is wrong");
			return System.nanoTime() - start;
		});
	}

	/**
	 * Enqueues tasks that are due a millisecond apart, and returns the 99th percentile of
	 * how late they start.
	 */
	double lateness(int count) throws Exception {
		TaskRunTracker.ExpectedRuns expected = this.tracker.expect(count);
		return withWorker(() -> {
			long first = System.currentTimeMillis() + 1_000;
			this.contender.enqueueAll(IntStream.range(0, count)
				.mapToObj((i) -> Order.numbered(this.enqueued.getAndIncrement(), first + i))
				.toList(), TaskKind.AT_DUE_TIME);
			expected.await();
			List<Long> late = expected.millisLate.stream().sorted().toList();
			Assert.state(late.get(0) >= 0, "A task started early");
			return (double) late.get(count * 99 / 100);
		});
	}

	/**
	 * Returns how long one customer's task waits to start while the worker is busy with
	 * another customer's backlog.
	 */
	double quietWait(int backlog, TaskKind kind) throws Exception {
		// The worker gets up to speed on these, and so prefetches all that it may.
		int warmUp = backlog / 10;
		bulk(warmUp + backlog, kind, 1);
		TaskRunTracker.ExpectedRuns expected = this.tracker.expect(warmUp);
		return withWorker(() -> {
			expected.await();
			this.contender.enqueue(Order.ofCustomer(1, this.enqueued.getAndIncrement(), System.currentTimeMillis()),
					kind);
			Long waited = expected.millisLate.poll(TaskRunTracker.ExpectedRuns.TIMEOUT_MINUTES, TimeUnit.MINUTES);
			Assert.state(waited != null, "The quiet customer's task never started");
			return waited.doubleValue();
		});
	}

	double start() {
		this.contender.startWorker();
		return 0;
	}

	/** Returns how many sleeping tasks have started in this process. */
	double sleepers() {
		return this.tracker.sleepers();
	}

	double stop() {
		this.contender.stopWorker();
		return 0;
	}

	private double median(int millis, Callable<Long> nanos) throws Exception {
		return withWorker(() -> {
			// The first call waits for the worker to start. The next calls warm up the
			// code that only an idle worker runs.
			nanos.call();
			for (long warm = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis / 2); System.nanoTime() < warm;) {
				nanos.call();
			}
			List<Long> samples = new ArrayList<>();
			long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
			while (System.nanoTime() < end) {
				Thread.sleep(PAUSE_MILLIS);
				samples.add(nanos.call());
			}
			Collections.sort(samples);
			return samples.get(samples.size() / 2) / 1e6;
		});
	}

	private double withWorker(Callable<Double> trial) throws Exception {
		this.contender.startWorker();
		try {
			return trial.call();
		}
		finally {
			this.contender.stopWorker();
		}
	}

	private Order nextOrder() {
		return Order.numbered(this.enqueued.getAndIncrement(), 0);
	}

	private Order nextOrder(int customers) {
		int number = this.enqueued.getAndIncrement();
		return Order.ofCustomer(number % customers, number, 0);
	}

	private static double perSecond(int count, long sinceNanos) {
		return count * 1e9 / (System.nanoTime() - sinceNanos);
	}

}
