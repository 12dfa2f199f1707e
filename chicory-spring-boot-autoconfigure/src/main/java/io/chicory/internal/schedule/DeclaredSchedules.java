package io.chicory.internal.schedule;

import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.Assert;
import org.springframework.util.StringValueResolver;

import io.chicory.Recurring;
import io.chicory.TaskCall;
import io.chicory.TaskValidationException;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.client.InterceptedCall;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;
import io.chicory.internal.task.TaskDefinition;

/**
 * Reads and holds the schedules that this application declares with {@link Recurring}
 * annotations. The {@link ScheduleReconciler} stores these schedules in the broker.
 */
public final class DeclaredSchedules {

	private static final String DISABLED = "-";

	private final CronWarnings warnings = new CronWarnings();

	private final String owner;

	private final CallEncoder encoder;

	private final StringValueResolver placeholders;

	private volatile Map<String, ScheduleDefinition> definitions = Map.of();

	/**
	 * Creates an instance that has no schedules until {@link #read} is called.
	 * @param application the name that distinguishes this application from others on the
	 * same broker
	 */
	public DeclaredSchedules(String application, CallEncoder encoder, StringValueResolver placeholders) {
		this.owner = URLEncoder.encode(application, StandardCharsets.UTF_8);
		this.encoder = encoder;
		this.placeholders = placeholders;
	}

	/**
	 * Reads the annotations. This is called once all tasks are known.
	 * @throws InvalidConfigurationException if an annotation is invalid
	 */
	public void read(List<TaskDefinition> tasks) {
		Map<String, ScheduleDefinition> declared = new TreeMap<>();
		for (TaskDefinition task : tasks) {
			Recurring recurring = AnnotatedElementUtils.findMergedAnnotation(task.signature().method(),
					Recurring.class);
			try {
				ScheduleTrigger trigger = (recurring != null) ? trigger(idOf(task.name()), recurring) : null;
				if (recurring != null && trigger != null) {
					declared.put(idOf(task.name()), ScheduleDefinition.of(trigger, recurring.overlap(),
							recurring.missed(), intercept(task), this.encoder));
				}
			}
			catch (IllegalArgumentException ex) {
				throw new InvalidConfigurationException(
						"@Recurring on " + task.signature() + " is wrong: " + ex.getMessage() + ".",
						"Correct the annotation, or the property that it refers to.");
			}
			catch (TaskValidationException ex) {
				throw new InvalidConfigurationException(
						"@Recurring on " + task.signature() + " cannot call it. " + ex.getMessage(),
						"Remove its parameters, or give them through TaskSchedules.");
			}
		}
		if (declared.size() > ScheduleStore.MAX_PAGE_SIZE / 2) {
			throw new InvalidConfigurationException(
					"The application has more than " + ScheduleStore.MAX_PAGE_SIZE / 2 + " @Recurring tasks.",
					"Register some through TaskSchedules.");
		}
		this.definitions = declared;
	}

	private InterceptedCall intercept(TaskDefinition task) {
		try {
			return this.encoder.intercept(TaskCall.named(task.name()));
		}
		catch (RuntimeException ex) {
			throw new InvalidConfigurationException("An EnqueueInterceptor refused the call of @Recurring on "
					+ task.signature() + ", with " + ex + ".",
					"Let it accept a call that is made at start-up, outside any request.", ex);
		}
	}

	private @Nullable ScheduleTrigger trigger(String id, Recurring recurring) {
		String cron = resolve(recurring.cron());
		String every = resolve(recurring.every());
		String zone = resolve(recurring.zone());
		Assert.isTrue(cron.isEmpty() != every.isEmpty(), "it needs either cron or every, and not both");
		ZoneId zoneId;
		try {
			zoneId = ZoneId.of(zone);
		}
		catch (DateTimeException ex) {
			throw new IllegalArgumentException("its zone " + Names.quote(zone) + " is not an id such as Europe/Berlin");
		}
		if (cron.equals(DISABLED) || every.equals(DISABLED)) {
			return null;
		}
		if (!every.isEmpty()) {
			return new IntervalScheduleTrigger(Durations.parseAttribute("every", every));
		}
		ScheduleTrigger trigger = new CronScheduleTrigger(cron, zoneId);
		this.warnings.check(id, cron, zoneId);
		return trigger;
	}

	private String resolve(String text) {
		return Objects.requireNonNullElse(this.placeholders.resolveStringValue(text), "").strip();
	}

	String owner() {
		return this.owner;
	}

	String idOf(String task) {
		return this.owner + ":" + task;
	}

	/** Returns the definitions by schedule id. */
	Map<String, ScheduleDefinition> definitions() {
		return this.definitions;
	}

	/** Returns a worker's queues together with the queues of the declared schedules. */
	List<String> withDeclaredQueues(List<String> queues) {
		return Stream.concat(queues.stream(), this.definitions.values().stream().map(ScheduleDefinition::queue))
			.distinct()
			.toList();
	}

	/**
	 * Tells whether this instance may fire a stored schedule. Any instance may fire a
	 * schedule that was registered at run time. A declared schedule is fired only by
	 * instances with an identical annotation, so a changed or removed schedule stops with
	 * the last instance that has it. Headers do not count, because an interceptor may
	 * give each instance different ones.
	 */
	boolean mayFire(StoredSchedule stored) {
		ScheduleDefinition declared = this.definitions.get(stored.id());
		return stored.entry().owner().isEmpty() || (declared != null
				&& stored.state().filter((state) -> state.definition().equalsIgnoringHeaders(declared)).isPresent());
	}

}
