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
import io.chicory.internal.telemetry.SpringEvents;
import io.chicory.internal.worker.ManualWorker;

/** Takes a test's application through time, and runs whatever is due at each stop. */
public final class Timeline {

	private final AtomicBoolean moving = new AtomicBoolean();

	private final TesterSettings settings;

	private final ManualClock clock;

	private final ManualStore store;

	private final ManualScheduler scheduler;

	private final SpringEvents events;

	private final Supplier<@Nullable ManualWorker> worker;

	public Timeline(TesterSettings settings, ManualClock clock, ManualStore store, ManualScheduler scheduler,
			SpringEvents events, Supplier<@Nullable ManualWorker> worker) {
		this.settings = settings;
		this.clock = clock;
		this.store = store;
		this.scheduler = scheduler;
		this.events = events;
		this.worker = worker;
	}

	Clock clock() {
		return this.clock;
	}

	/** Remembers what start-up has left, the first time that it is called. */
	void mark() {
		awaitListeners();
		this.store.mark();
	}

	/** Goes back to what start-up left. */
	void reset() {
		ManualWorker present = this.worker.get();
		if (present != null) {
			present.stop();
		}
		// Listeners of the last test's events must not enqueue into the next.
		mark();
		this.clock.set(this.settings.start().toInstant());
		this.store.restore();
		if (present != null) {
			present.start();
		}
	}

	/** Stops at each time that something is due, up to this one. */
	void advanceTo(Instant end) {
		ManualWorker running = runningWorker();
		Assert.state(this.moving.compareAndSet(false, true),
				"TaskTester is already running tasks. Call it from the test alone, not from a task, a listener or a second thread.");
		try {
			new Trip(running).to(end);
		}
		finally {
			this.moving.set(false);
		}
	}

	private ManualWorker runningWorker() {
		ManualWorker present = this.worker.get();
		Assert.state(present != null,
				"TaskTester cannot run tasks, as chicory.worker.enabled is false. Set it to true for this test.");
		Assert.state(present.isRunning(), "TaskTester cannot run tasks, as the ChicoryWorker is stopped. Start it.");
		return present;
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
				caughtUp = this.events.caughtUp().get(left, TimeUnit.NANOSECONDS);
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

	/** One call's way to its end. */
	private final class Trip {

		private final ManualWorker worker;

		private final List<String> queues;

		private int runs;

		Trip(ManualWorker worker) {
			this.worker = worker;
			this.queues = worker.queues();
		}

		void to(Instant end) {
			ManualClock time = Timeline.this.clock;
			runUntilIdle();
			while (time.instant().isBefore(end)) {
				Stream<Instant> due = Stream.concat(Timeline.this.scheduler.nextDue(this.queues).stream(),
						this.queues.stream().flatMap((queue) -> Timeline.this.store.nextDue(queue).stream()));
				time.set(due.filter((next) -> next.isAfter(time.instant()) && next.isBefore(end))
					.min(Comparator.naturalOrder())
					.orElse(end));
				runUntilIdle();
			}
		}

		private void runUntilIdle() {
			runReady();
			while (Timeline.this.scheduler.fireDue(this.queues)) {
				// Slots cannot be endless, however many there are.
				this.runs = 0;
				runReady();
			}
		}

		// The queues take turns. Idle is a round in which none had work, with no task
		// running and no event unheard, so that nothing is left that could add any.
		private void runReady() {
			awaitListeners();
			boolean ran;
			do {
				ran = false;
				for (String queue : this.queues) {
					ran |= runOne(queue);
				}
			}
			while (ran);
		}

		private boolean runOne(String queue) {
			boolean ran = false;
			try {
				for (int turn = 0; !ran && Timeline.this.store.hasWork(queue); turn++) {
					if (this.runs == Timeline.this.settings.maxRuns()) {
						throw endless(queue);
					}
					ran = this.worker.runNext(queue, Timeline.this.settings.timeout());
					// One turn may go to a patrol, which is no run.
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

		private AssertionError endless(String queue) {
			String latest = Timeline.this.store.calls()
				.stream()
				.filter((call) -> call.queue().equals(queue))
				.reduce((earlier, later) -> later)
				.map((call) -> " Its latest task is " + Names.quote(MessageCodec.decode(call.task().data()).name())
						+ ".")
				.orElse("");
			return new AssertionError("Queue '" + queue + "' still has work after " + this.runs + " runs, at "
					+ Timeline.this.clock.instant() + "." + latest
					+ " A task may be enqueueing or retrying for ever. If the work does end, raise maxRuns of @AutoConfigureTaskTester.");
		}

	}

}
