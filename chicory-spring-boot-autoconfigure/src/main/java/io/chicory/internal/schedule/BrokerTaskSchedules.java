package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskValidationException;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.Telemetry;

/**
 * The {@link TaskSchedules}.
 */
public final class BrokerTaskSchedules implements TaskSchedules {

	private static final int MOST_ATTEMPTS = 100;

	private static final int PAGE = 200;

	private final Timetable timetable;

	private final Declarations declarations;

	private final CallEncoder encoder;

	private final Supplier<TaskClient> client;

	public BrokerTaskSchedules(Broker broker, Declarations declarations, CallEncoder encoder,
			Supplier<TaskClient> client, Telemetry telemetry) {
		this.timetable = new Timetable(broker, telemetry);
		this.declarations = declarations;
		this.encoder = encoder;
		this.client = client;
	}

	@Override
	public Schedule cron(String id, String expression, ZoneId zone, TaskCall<?> call, Overlap overlap, Missed missed) {
		Assert.notNull(expression, "expression must not be null");
		Assert.notNull(zone, "zone must not be null");
		return register(id, () -> Plan.of(new Cron(expression, zone), overlap, missed, call, this.encoder));
	}

	@Override
	public Schedule every(String id, Duration interval, TaskCall<?> call, Overlap overlap, Missed missed) {
		Assert.notNull(interval, "interval must not be null");
		return register(id, () -> Plan.of(new Interval(interval), overlap, missed, call, this.encoder));
	}

	private Schedule register(String id, Supplier<Plan> planner) {
		Assert.notNull(id, "id must not be null");
		Plan plan;
		try {
			Assert.isTrue(Names.isLabel(id), "its id must be " + Names.LABEL_RULE);
			plan = planner.get();
		}
		catch (IllegalArgumentException ex) {
			throw new TaskValidationException("Schedule " + Names.quote(id) + ": " + ex.getMessage() + ".");
		}
		return untilUncontested(id, () -> {
			Timetable.Search search = this.timetable.find(id, plan.queue());
			Found found = search.first();
			if ((found != null) ? !found.entry().owner().isEmpty()
					: isDeclared(id) || isDeclared(this.declarations.idOf(id))) {
				throw new TaskValidationException(
						"Schedule " + Names.quote(id) + ": its id belongs to a @Recurring task.");
			}
			if (found != null && found.has(plan)) {
				return found.describe();
			}
			Standing standing = Standing.of(plan, found, search.now());
			return onlyIf(this.timetable.put(id, "", found, standing), standing.describe(id, ""));
		});
	}

	@Override
	public Optional<Schedule> find(String id) {
		return lookUp(id).map((found) -> found.required().describe(found.id(), found.entry().owner()));
	}

	@Override
	public List<Schedule> list(ScheduleFilter filter) {
		return this.timetable.queues()
			.stream()
			.flatMap((queue) -> list(queue, filter).stream())
			.sorted(Comparator.comparing(Schedule::id, Names.STORED_ORDER))
			.limit(filter.limit())
			.toList();
	}

	private List<Schedule> list(String queue, ScheduleFilter filter) {
		List<Schedule> matches = new ArrayList<>();
		String after = Objects.requireNonNullElse(filter.after(), "");
		while (matches.size() < filter.limit()) {
			List<Found> page = this.timetable.page(queue, after, PAGE);
			if (page.isEmpty()) {
				break;
			}
			page.forEach((
					found) -> found.describe().filter((schedule) -> matches(filter, schedule)).ifPresent(matches::add));
			after = page.get(page.size() - 1).id();
		}
		return matches;
	}

	private static boolean matches(ScheduleFilter filter, Schedule schedule) {
		Instant next = schedule.nextRun();
		return (filter.kind() == null || filter.kind() == schedule.kind())
				&& (filter.taskName() == null || filter.taskName().equals(schedule.taskName()))
				&& (filter.from() == null || (next != null && !next.isBefore(filter.from())))
				&& (filter.to() == null || (next != null && !next.isAfter(filter.to())));
	}

	@Override
	public boolean pause(String id) {
		return setPause(id, true);
	}

	@Override
	public boolean resume(String id) {
		return setPause(id, false);
	}

	private boolean setPause(String id, boolean paused) {
		return change(id, (found) -> this.timetable.put(found.id(), found.entry().owner(), found,
				found.required().withPause(paused, found.now())));
	}

	@Override
	public TaskHandle<Object> trigger(String id) {
		String taskId = untilUncontested(id, () -> {
			Found found = lookUp(id)
				.orElseThrow(() -> new NoSuchElementException("There is no schedule " + Names.quote(id) + "."));
			Standing standing = found.required();
			if (this.timetable.isBlocked(standing)) {
				return Optional.of(Objects.requireNonNull(standing.last()).taskId());
			}
			NewTask run = standing.plan().run(found.id(), found.now());
			return onlyIf(this.timetable.fire(found, standing, standing.next(), List.of(run)), run.id());
		});
		return this.client.get().handle(taskId, Object.class);
	}

	@Override
	public boolean cancel(String id) {
		return change(id, (found) -> {
			if (found.isDeclaredAt(found.now())) {
				throw new IllegalStateException("Schedule " + Names.quote(found.id())
						+ " is declared by a running application. Pause it, or remove its @Recurring.");
			}
			return this.timetable.cancel(found);
		});
	}

	private boolean change(String id, Predicate<Found> change) {
		return untilUncontested(id,
				() -> lookUp(id).map((found) -> onlyIf(change.test(found), true)).orElseGet(() -> Optional.of(false)));
	}

	private Optional<Found> lookUp(String id) {
		Assert.notNull(id, "id must not be null");
		// The exact id goes first, or a later annotation would hide a schedule for good.
		String declared = this.declarations.idOf(id);
		return findExactly(id).or(() -> isDeclared(declared) ? findExactly(declared) : Optional.empty());
	}

	private Optional<Found> findExactly(String id) {
		return Optional.ofNullable(this.timetable.find(id, "default").first());
	}

	private boolean isDeclared(String id) {
		return this.declarations.plans().containsKey(id);
	}

	private static <T> Optional<T> onlyIf(boolean stored, T value) {
		return stored ? Optional.of(value) : Optional.empty();
	}

	private static <T> T untilUncontested(String id, Supplier<Optional<T>> attempt) {
		for (int i = 0; i < MOST_ATTEMPTS; i++) {
			Optional<T> answer = attempt.get();
			if (answer.isPresent()) {
				return answer.get();
			}
		}
		throw new ChicoryException("Schedule " + Names.quote(id) + " was not changed, as others kept changing it.");
	}

}
