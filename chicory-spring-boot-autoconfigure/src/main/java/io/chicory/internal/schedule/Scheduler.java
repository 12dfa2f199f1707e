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
import java.util.stream.Stream;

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

	private static final Duration POLL = Duration.ofSeconds(1);

	private static final Duration LONGEST_BREAK = Duration.ofSeconds(3);

	private static final Duration UNREADABLE_PAUSE = Duration.ofSeconds(5);

	private final ThrottledLog log = new ThrottledLog(Scheduler.class);

	private final List<ScheduledExecutorService> timers = new CopyOnWriteArrayList<>();

	private final Timetable timetable;

	private final Declarations declarations;

	private volatile boolean stopped;

	Scheduler(Timetable timetable, Declarations declarations) {
		this.timetable = timetable;
		this.declarations = declarations;
	}

	/**
	 * Starts firing the schedules of these queues, and the application's own wherever
	 * they are.
	 */
	public static Scheduler start(Broker broker, Declarations declarations, List<String> queues, Duration lease,
			Telemetry telemetry) {
		Scheduler scheduler = new Scheduler(new Timetable(broker, telemetry), declarations);
		Reconciler reconciler = new Reconciler(scheduler.timetable, declarations, lease);
		Runnable reconcile = () -> scheduler.attempt(reconciler::reconcile);
		if (!declarations.plans().isEmpty()) {
			// So that an application which has started finds its own schedules.
			reconcile.run();
		}
		long period = reconciler.period().toNanos();
		scheduler.newTimer().scheduleWithFixedDelay(reconcile, period, period, TimeUnit.NANOSECONDS);
		scheduler.withDeclared(queues)
			.forEach((queue) -> scheduler.visitIn(Duration.ZERO, scheduler.newTimer(), queue,
					new Attendance(LONGEST_BREAK)));
		return scheduler;
	}

	/** Adds the queues of the application's own schedules to a worker's. */
	List<String> withDeclared(List<String> queues) {
		return Stream.concat(queues.stream(), this.declarations.plans().values().stream().map(Plan::queue))
			.distinct()
			.toList();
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

	private void visitIn(Duration delay, ScheduledExecutorService timer, String queue, Attendance attendance) {
		timer.schedule(() -> {
			AtomicReference<Duration> next = new AtomicReference<>(POLL);
			attempt(() -> next.set(visit(queue, attendance)));
			visitIn(Objects.requireNonNull(next.get()), timer, queue, attendance);
		}, delay.toNanos(), TimeUnit.NANOSECONDS);
	}

	/**
	 * Fires what is due, and returns how long there is nothing more to do.
	 */
	private Duration visit(String queue, Attendance attendance) {
		ScheduleStore.Due due = this.timetable.due(queue, this.declarations.owner());
		Instant since = attendance.since(due.page().now());
		List<Found> found = new ArrayList<>(Found.in(queue, due.page()));
		found.removeIf((each) -> !mayFire(each));
		if (found.isEmpty()) {
			return (due.next() != null) ? Durations.min(Duration.between(due.page().now(), due.next()), POLL) : POLL;
		}
		// Workers that begin at different places share the work, and do not race for
		// each.
		Collections.shuffle(found);
		long start = System.nanoTime();
		boolean failed = false;
		for (Found each : found) {
			if (!this.stopped && System.nanoTime() - start < POLL.toNanos()) {
				failed |= !attempt(() -> fire(each, since));
			}
		}
		return failed ? POLL : Duration.ZERO;
	}

	// Only an instance that has the very annotation fires its schedule. So one that was
	// changed or removed stops with the last instance that has it.
	boolean mayFire(Found found) {
		Plan declared = this.declarations.plans().get(found.id());
		return found.entry().owner().isEmpty() || (declared != null && found.has(declared));
	}

	void fire(Found found, Instant attendedSince) {
		if (found.standing().isEmpty()) {
			this.log.warn("Schedule " + Names.quote(found.id())
					+ " is damaged, or of a newer format, so this worker does not fire it");
			this.timetable.postpone(found, UNREADABLE_PAUSE);
			return;
		}
		Standing standing = found.required();
		Firing firing = Firing.of(standing, found.now(), attendedSince, this.timetable.isBlocked(standing));
		try {
			store(found, firing);
		}
		catch (StoreException ex) {
			// A backlog may be more than the queue can ever take at once.
			if (ex.kind() != StoreException.Kind.FULL || firing.slots().size() < 2) {
				throw ex;
			}
			store(found, firing.firstOnly());
		}
	}

	private void store(Found found, Firing firing) {
		Plan plan = firing.standing().plan();
		this.timetable.fire(found, firing.standing(), firing.due(),
				firing.slots().stream().map((slot) -> plan.run(found.id(), slot)).toList());
	}

	boolean attempt(Runnable work) {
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
