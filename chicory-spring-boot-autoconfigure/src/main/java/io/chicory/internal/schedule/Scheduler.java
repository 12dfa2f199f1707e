package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Polls the broker for due schedules while a worker runs, and enqueues their tasks. Every
 * worker runs a scheduler, and there is no leader election: when several workers fire the
 * same scheduled time, a compare-and-set lets exactly one succeed.
 */
public final class Scheduler {

	private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

	private static final Duration MAX_POLL_GAP = Duration.ofSeconds(3);

	private static final Duration UNREADABLE_BACKOFF = Duration.ofSeconds(5);

	private final ThrottledLog log = new ThrottledLog(Scheduler.class);

	private final List<ScheduledExecutorService> timers = new CopyOnWriteArrayList<>();

	private final ScheduleRepository repository;

	private final DeclaredSchedules declaredSchedules;

	private volatile boolean stopped;

	Scheduler(ScheduleRepository repository, DeclaredSchedules declaredSchedules) {
		this.repository = repository;
		this.declaredSchedules = declaredSchedules;
	}

	/**
	 * Starts firing the schedules in these queues, and the application's declared
	 * schedules in whichever queues they are.
	 */
	public static Scheduler start(Broker broker, DeclaredSchedules declaredSchedules, List<String> queues,
			Duration lease, Telemetry telemetry) {
		Scheduler scheduler = new Scheduler(new ScheduleRepository(broker, telemetry), declaredSchedules);
		ScheduleReconciler reconciler = new ScheduleReconciler(scheduler.repository, declaredSchedules, lease);
		Runnable reconcile = () -> scheduler.runLoggingFailure(reconciler::reconcile);
		if (!declaredSchedules.definitions().isEmpty()) {
			// Reconcile on this thread, so that the declared schedules exist by the time
			// that the application has started.
			reconcile.run();
		}
		long period = reconciler.period().toNanos();
		scheduler.newTimer().scheduleWithFixedDelay(reconcile, period, period, TimeUnit.NANOSECONDS);
		declaredSchedules.withDeclaredQueues(queues)
			.forEach((queue) -> scheduler.schedulePoll(Duration.ZERO, scheduler.newTimer(), queue,
					new PollingContinuity(MAX_POLL_GAP)));
		return scheduler;
	}

	public void stop() {
		this.stopped = true;
		this.timers.forEach(ScheduledExecutorService::shutdownNow);
	}

	// Each queue has its own timer thread, and so has the reconciler. On a shared thread,
	// a busy or unresponsive queue would cause a gap in the polling of the other queues,
	// and their scheduled times would count as missed.
	private ScheduledExecutorService newTimer() {
		ScheduledExecutorService timer = Threads.timer("chicory-schedules");
		this.timers.add(timer);
		return timer;
	}

	private void schedulePoll(Duration delay, ScheduledExecutorService timer, String queue,
			PollingContinuity continuity) {
		timer.schedule(() -> {
			AtomicReference<Duration> next = new AtomicReference<>(POLL_INTERVAL);
			runLoggingFailure(() -> next.set(poll(queue, continuity)));
			schedulePoll(Objects.requireNonNull(next.get()), timer, queue, continuity);
		}, delay.toNanos(), TimeUnit.NANOSECONDS);
	}

	/** Fires a queue's due schedules, and returns the delay until the next poll. */
	private Duration poll(String queue, PollingContinuity continuity) {
		ScheduleStore.DueSchedules due = this.repository.due(queue, this.declaredSchedules.owner());
		Instant since = continuity.recordPoll(due.page().now());
		List<StoredSchedule> stored = new ArrayList<>(StoredSchedule.fromPage(queue, due.page()));
		stored.removeIf((each) -> !this.declaredSchedules.mayFire(each));
		if (stored.isEmpty()) {
			return (due.nextDue() != null)
					? Durations.min(Duration.between(due.page().now(), due.nextDue()), POLL_INTERVAL) : POLL_INTERVAL;
		}
		// A random order spreads the workers over the schedules, so they race less.
		Collections.shuffle(stored);
		long start = System.nanoTime();
		boolean failed = false;
		for (StoredSchedule each : stored) {
			if (!this.stopped && System.nanoTime() - start < POLL_INTERVAL.toNanos()) {
				failed |= !runLoggingFailure(() -> fire(each, since));
			}
		}
		return failed ? POLL_INTERVAL : Duration.ZERO;
	}

	void fire(StoredSchedule stored, Instant pollingSince) {
		if (stored.state().isEmpty()) {
			this.log.warn("Schedule " + Names.quote(stored.id())
					+ " is damaged, or of a newer format, so this worker does not fire it");
			this.repository.postpone(stored, UNREADABLE_BACKOFF);
			return;
		}
		ScheduleState state = stored.requiredState();
		FiringDecision decision = FiringDecision.of(state, stored.readAt(), pollingSince,
				this.repository.wouldOverlap(state));
		try {
			store(stored, decision);
		}
		catch (StoreException ex) {
			// A backlog of missed runs may be larger than the queue's cap, and would then
			// never fit. So try again with a single run.
			if (ex.reason() != StoreException.Reason.FULL || decision.scheduledTimes().size() < 2) {
				throw ex;
			}
			store(stored, decision.firstOnly());
		}
	}

	private void store(StoredSchedule stored, FiringDecision decision) {
		ScheduleDefinition definition = decision.state().definition();
		this.repository.fire(stored, decision.state(), decision.due(),
				decision.scheduledTimes()
					.stream()
					.map((scheduledTime) -> definition.newRun(stored.id(), scheduledTime))
					.toList());
	}

	/** Runs work, logs any failure, and tells whether the work succeeded. */
	boolean runLoggingFailure(Runnable work) {
		try {
			work.run();
			return true;
		}
		catch (Throwable ex) {
			// A throwable that escaped would stop the timer's polling for good.
			if (!this.stopped) {
				this.log.warn("Schedules could not be served, and the worker keeps trying. "
						+ ((ex instanceof StoreException) ? ex.getMessage() : ex.toString()));
			}
			return false;
		}
	}

}
