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
import io.chicory.internal.client.InterceptedCall;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Implements the public {@link TaskSchedules} API, which registers, lists, pauses,
 * triggers and cancels recurring schedules in the broker. Each change is a
 * compare-and-set, which is retried if another caller or a worker changed the schedule
 * first.
 */
public final class BrokerTaskSchedules implements TaskSchedules {

	private static final int MAX_ATTEMPTS = 100;

	private static final int PAGE_SIZE = 200;

	private final CronWarnings warnings = new CronWarnings();

	private final ScheduleRepository repository;

	private final DeclaredSchedules declaredSchedules;

	private final CallEncoder encoder;

	private final Supplier<TaskClient> client;

	public BrokerTaskSchedules(Broker broker, DeclaredSchedules declaredSchedules, CallEncoder encoder,
			Supplier<TaskClient> client, Telemetry telemetry) {
		this.repository = new ScheduleRepository(broker, telemetry);
		this.declaredSchedules = declaredSchedules;
		this.encoder = encoder;
		this.client = client;
	}

	@Override
	public Schedule cron(String id, String expression, ZoneId zone, TaskCall<?> call, Overlap overlap, Missed missed) {
		Assert.notNull(expression, "expression must not be null");
		Assert.notNull(zone, "zone must not be null");
		Schedule schedule = register(id, () -> new CronScheduleTrigger(expression, zone), call, overlap, missed);
		this.warnings.check(id, expression, zone);
		return schedule;
	}

	@Override
	public Schedule every(String id, Duration interval, TaskCall<?> call, Overlap overlap, Missed missed) {
		Assert.notNull(interval, "interval must not be null");
		return register(id, () -> new IntervalScheduleTrigger(interval), call, overlap, missed);
	}

	private Schedule register(String id, Supplier<ScheduleTrigger> trigger, TaskCall<?> call, Overlap overlap,
			Missed missed) {
		Assert.notNull(id, "id must not be null");
		InterceptedCall intercepted = this.encoder.intercept(call);
		ScheduleDefinition definition;
		try {
			Assert.isTrue(Names.isIdentifier(id), "its id must be " + Names.IDENTIFIER_RULE);
			definition = ScheduleDefinition.of(trigger.get(), overlap, missed, intercepted, this.encoder);
		}
		catch (IllegalArgumentException ex) {
			throw new TaskValidationException("Schedule " + Names.quote(id) + ": " + ex.getMessage() + ".");
		}
		return retryOnConflict(id, () -> {
			ScheduleRepository.ScheduleMatches matches = this.repository.find(id, definition.queue());
			StoredSchedule stored = matches.first();
			if ((stored != null) ? !stored.entry().owner().isEmpty()
					: isDeclared(id) || isDeclared(this.declaredSchedules.idOf(id))) {
				throw new TaskValidationException(
						"Schedule " + Names.quote(id) + ": its id belongs to a @Recurring task.");
			}
			if (stored != null && stored.hasDefinition(definition)) {
				return stored.describe();
			}
			ScheduleState state = ScheduleState.of(definition, stored, matches.now());
			return onlyIf(this.repository.put(id, "", stored, state), state.describe(id, ""));
		});
	}

	@Override
	public Optional<Schedule> find(String id) {
		return lookUp(id).map((stored) -> stored.requiredState().describe(stored.id(), stored.entry().owner()));
	}

	@Override
	public List<Schedule> list(ScheduleFilter filter) {
		return this.repository.queues()
			.stream()
			.flatMap((queue) -> list(queue, filter).stream())
			.sorted(Comparator.comparing(Schedule::id, Names.UTF8_ORDER))
			.limit(filter.limit())
			.toList();
	}

	private List<Schedule> list(String queue, ScheduleFilter filter) {
		List<Schedule> matches = new ArrayList<>();
		String after = Objects.requireNonNullElse(filter.after(), "");
		while (matches.size() < filter.limit()) {
			List<StoredSchedule> page = this.repository.page(queue, after, PAGE_SIZE);
			if (page.isEmpty()) {
				break;
			}
			page.forEach((stored) -> stored.describe()
				.filter((schedule) -> matches(filter, schedule))
				.ifPresent(matches::add));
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
		return change(id, (stored) -> this.repository.put(stored.id(), stored.entry().owner(), stored,
				stored.requiredState().withPause(paused, stored.readAt())));
	}

	@Override
	public TaskHandle<Object> trigger(String id) {
		String taskId = retryOnConflict(id, () -> {
			StoredSchedule stored = lookUp(id)
				.orElseThrow(() -> new NoSuchElementException("There is no schedule " + Names.quote(id) + "."));
			ScheduleState state = stored.requiredState();
			if (this.repository.wouldOverlap(state)) {
				return Optional.of(Objects.requireNonNull(state.lastRun()).taskId());
			}
			NewTask run = state.definition().newRun(stored.id(), stored.readAt());
			return onlyIf(this.repository.fire(stored, state, state.next(), List.of(run)), run.id());
		});
		return this.client.get().handle(taskId, Object.class);
	}

	@Override
	public boolean cancel(String id) {
		return change(id, (stored) -> {
			if (stored.isDeclaredAt(stored.readAt())) {
				throw new IllegalStateException("Schedule " + Names.quote(stored.id())
						+ " is declared by a running application. Pause it, or remove its @Recurring.");
			}
			return this.repository.cancel(stored);
		});
	}

	private boolean change(String id, Predicate<StoredSchedule> change) {
		return retryOnConflict(id, () -> lookUp(id).map((stored) -> onlyIf(change.test(stored), true))
			.orElseGet(() -> Optional.of(false)));
	}

	private Optional<StoredSchedule> lookUp(String id) {
		Assert.notNull(id, "id must not be null");
		// A declared schedule can also be named by its task alone. The exact id is tried
		// first, or an annotation that was added later would hide a schedule that was
		// registered under that name.
		String declared = this.declaredSchedules.idOf(id);
		return findExactly(id).or(() -> isDeclared(declared) ? findExactly(declared) : Optional.empty());
	}

	private Optional<StoredSchedule> findExactly(String id) {
		return Optional.ofNullable(this.repository.find(id, "default").first());
	}

	private boolean isDeclared(String id) {
		return this.declaredSchedules.definitions().containsKey(id);
	}

	private static <T> Optional<T> onlyIf(boolean stored, T value) {
		return stored ? Optional.of(value) : Optional.empty();
	}

	/**
	 * Repeats an attempt until it returns a value. An empty result means that the attempt
	 * lost a compare-and-set.
	 */
	private static <T> T retryOnConflict(String id, Supplier<Optional<T>> attempt) {
		for (int i = 0; i < MAX_ATTEMPTS; i++) {
			Optional<T> result = attempt.get();
			if (result.isPresent()) {
				return result.get();
			}
		}
		throw new ChicoryException("Schedule " + Names.quote(id) + " was not changed, as others kept changing it.");
	}

}
