package io.chicory.internal.testkit;

import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.schedule.ManualScheduler;
import io.chicory.internal.store.memory.ManualStore;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.SpringTaskEventPublisher;
import io.chicory.internal.worker.ManualWorker;

/**
 * Moves a test's clock forward, and stops at each time when a delayed task, a retry, an
 * expiry or a schedule is due to run it. This is the engine of
 * {@code TaskTester.advance}.
 */
public final class VirtualTimeRunner {

	private final AtomicBoolean advancing = new AtomicBoolean();

	private final TesterSettings settings;

	private final ManualClock clock;

	private final ManualStore store;

	private final ManualScheduler scheduler;

	private final SpringTaskEventPublisher events;

	private final UnrunnableCallCheck unrunnable;

	private final Supplier<@Nullable ManualWorker> worker;

	public VirtualTimeRunner(TesterSettings settings, ManualClock clock, ManualStore store, ManualScheduler scheduler,
			SpringTaskEventPublisher events, UnrunnableCallCheck unrunnable, Supplier<@Nullable ManualWorker> worker) {
		this.settings = settings;
		this.clock = clock;
		this.store = store;
		this.scheduler = scheduler;
		this.events = events;
		this.unrunnable = unrunnable;
		this.worker = worker;
	}

	Clock clock() {
		return this.clock;
	}

	/** Saves the store's state after start-up. Only the first call saves anything. */
	void saveInitialState() {
		awaitListeners();
		this.store.mark();
	}

	/**
	 * Restores the clock and the store to their initial state, with a new worker session.
	 */
	void reset() {
		ManualWorker manualWorker = this.worker.get();
		if (manualWorker != null) {
			manualWorker.stop();
		}
		// This waits for the listeners of the previous test's events, which must not
		// enqueue tasks into the next test.
		saveInitialState();
		this.clock.set(this.settings.start().toInstant());
		this.store.restore();
		this.unrunnable.reset();
		if (manualWorker != null) {
			manualWorker.start();
		}
	}

	/**
	 * Moves the clock to the given time, and runs everything that falls due on the way.
	 */
	void advanceTo(Instant end) {
		ManualWorker running = runningWorker();
		Assert.state(this.advancing.compareAndSet(false, true),
				"TaskTester is already running tasks. Call it from the test alone, not from a task, a listener or a second thread.");
		try {
			new ClockAdvance(running).runUntil(end);
			this.unrunnable.check(running.queues());
		}
		finally {
			this.advancing.set(false);
		}
	}

	private ManualWorker runningWorker() {
		ManualWorker manualWorker = this.worker.get();
		Assert.state(manualWorker != null,
				"TaskTester cannot run tasks, as chicory.worker.enabled is false. Set it to true for this test.");
		Assert.state(manualWorker.isRunning(),
				"TaskTester cannot run tasks, as the ChicoryWorker is stopped. Start it.");
		return manualWorker;
	}

	private void awaitListeners() {
		long start = System.nanoTime();
		try {
			boolean caughtUp = false;
			while (!caughtUp) {
				long left = this.settings.timeout().toNanos() - (System.nanoTime() - start);
				if (left <= 0) {
					throw new TimeoutException();
				}
				caughtUp = this.events.flushAndCheckIdle().get(left, TimeUnit.NANOSECONDS);
			}
		}
		catch (TimeoutException | ExecutionException ex) {
			throw new AssertionError(
					"The listeners of task events did not finish within " + Durations.describe(this.settings.timeout())
							+ " of real time. If they need longer, raise the timeout of @AutoConfigureTaskTester.",
					ex);
		}
		catch (InterruptedException ex) {
			throw interrupted(ex);
		}
	}

	private static IllegalStateException interrupted(InterruptedException cause) {
		Thread.currentThread().interrupt();
		return new IllegalStateException("TaskTester was interrupted.", cause);
	}

	/**
	 * Carries out one call of {@code advanceTo}, and counts the attempts that it runs.
	 */
	private final class ClockAdvance {

		private final ManualWorker worker;

		private final List<String> queues;

		private int runs;

		ClockAdvance(ManualWorker worker) {
			this.worker = worker;
			this.queues = worker.queues();
		}

		void runUntil(Instant end) {
			ManualClock time = VirtualTimeRunner.this.clock;
			runUntilIdle();
			while (time.instant().isBefore(end)) {
				Stream<Instant> due = Stream.concat(VirtualTimeRunner.this.scheduler.nextDue(this.queues).stream(),
						this.queues.stream().flatMap((queue) -> VirtualTimeRunner.this.store.nextDue(queue).stream()));
				time.set(due.filter((next) -> next.isAfter(time.instant()) && next.isBefore(end))
					.min(Comparator.naturalOrder())
					.orElse(end));
				runUntilIdle();
			}
		}

		private void runUntilIdle() {
			runReady();
			while (VirtualTimeRunner.this.scheduler.fireDue(this.queues)) {
				// The count starts again, because a schedule fires only a finite number
				// of times before the end, however many that is.
				this.runs = 0;
				runReady();
			}
		}

		// The queues take turns until none has work for a whole round. By then no task is
		// running and the listeners have had every event, so nothing can enqueue more.
		private void runReady() {
			awaitListeners();
			boolean ran;
			do {
				ran = false;
				for (String queue : this.queues) {
					ran |= expireOverdue(queue);
					ran |= runOne(queue);
				}
			}
			while (ran);
		}

		// All go before a task runs. A recovery scan then finds none, and so starts no
		// sweep on another thread.
		private boolean expireOverdue(String queue) {
			boolean any = false;
			while (this.worker.expireOverdue(queue)) {
				any = true;
				awaitListeners();
			}
			return any;
		}

		private boolean runOne(String queue) {
			boolean ran = false;
			try {
				for (int turn = 0; !ran && VirtualTimeRunner.this.store.hasWork(queue); turn++) {
					if (this.runs == VirtualTimeRunner.this.settings.maxRuns()) {
						throw tooManyRuns(queue);
					}
					ran = this.worker.runNext(queue, VirtualTimeRunner.this.settings.timeout());
					// The first turn may go to a recovery scan, which does not count.
					this.runs += (ran || turn > 0) ? 1 : 0;
					awaitListeners();
				}
				return ran;
			}
			catch (TimeoutException ex) {
				throw new AssertionError(ex.getMessage()
						+ " Tasks run one at a time while the clock stands still, so one cannot wait for another or for the clock. If it is only slow, raise the timeout of @AutoConfigureTaskTester.",
						ex);
			}
			catch (InterruptedException ex) {
				throw interrupted(ex);
			}
		}

		private AssertionError tooManyRuns(String queue) {
			String latest = VirtualTimeRunner.this.store.calls()
				.stream()
				.filter((call) -> call.queue().equals(queue))
				.reduce((earlier, later) -> later)
				.map((call) -> " Its latest task is " + Names.quote(MessageCodec.decode(call.task().data()).name())
						+ ".")
				.orElse("");
			return new AssertionError("Queue '" + queue + "' still has work after " + this.runs + " runs, at "
					+ VirtualTimeRunner.this.clock.instant() + "." + latest
					+ " A task may be enqueueing or retrying for ever. If the work does end, raise maxRuns of @AutoConfigureTaskTester.");
		}

	}

}
