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
 * Fires schedules while a worker runs. Every worker does, with no leader: of those that
 * try one slot, the store lets one succeed.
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
	 * Starts firing the schedules of these queues, and the application's own wherever
	 * they are.
	 */
	public static Scheduler start(Broker broker, DeclaredSchedules declaredSchedules, List<String> queues,
			Duration lease, Telemetry telemetry) {
		Scheduler scheduler = new Scheduler(new ScheduleRepository(broker, telemetry), declaredSchedules);
		ScheduleReconciler reconciler = new ScheduleReconciler(scheduler.repository, declaredSchedules, lease);
		Runnable reconcile = () -> scheduler.runLoggingFailure(reconciler::reconcile);
		if (!declaredSchedules.definitions().isEmpty()) {
			// So that an application which has started finds its own schedules.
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

	// Each queue has its own, as has the reconciler. Time spent on a busy or silent queue
	// would otherwise be a break in attendance at the others, and their slots would be
	// missed.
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

	/**
	 * Fires what is due, and returns how long there is nothing more to do.
	 */
	private Duration poll(String queue, PollingContinuity continuity) {
		ScheduleStore.DueSchedules due = this.repository.due(queue, this.declaredSchedules.owner());
		Instant since = continuity.recordPoll(due.page().now());
		List<StoredSchedule> stored = new ArrayList<>(StoredSchedule.fromPage(queue, due.page()));
		stored.removeIf((each) -> !this.declaredSchedules.mayFire(each));
		if (stored.isEmpty()) {
			return (due.nextDue() != null)
					? Durations.min(Duration.between(due.page().now(), due.nextDue()), POLL_INTERVAL) : POLL_INTERVAL;
		}
		// Workers that begin at different places share the work, and do not race for
		// each.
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
			// A backlog may be more than the queue can ever take at once.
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

	boolean runLoggingFailure(Runnable work) {
		try {
			work.run();
			return true;
		}
		catch (Throwable ex) {
			// Anything that escaped would end the schedules.
			if (!this.stopped) {
				this.log.warn("Schedules could not be served, and the worker keeps trying. "
						+ ((ex instanceof StoreException) ? ex.getMessage() : ex.toString()));
			}
			return false;
		}
	}

}
