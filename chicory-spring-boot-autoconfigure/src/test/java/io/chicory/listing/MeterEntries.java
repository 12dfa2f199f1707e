package io.chicory.listing;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;

import org.springframework.beans.BeanUtils;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.autoconfigure.ChicoryActuatorAutoConfiguration;
import io.chicory.observation.TaskObservation;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;

import static org.awaitility.Awaitility.await;

/**
 * Builds the lines of {@code api/meters.txt}: runs tasks that end in every possible way,
 * and lists the meters that were registered and the observations' keys.
 */
final class MeterEntries {

	private static final Set<String> NAMED_BY_THE_APPLICATION = Set.of("task", "queue");

	private MeterEntries() {
	}

	static List<String> read() {
		try (Apps apps = new Apps()) {
			App app = apps.with(MeteredTasks.class, SimpleMeterRegistry.class)
				.customize((builder) -> builder.sources(ActuatorConfiguration.class))
				.set("chicory.broker.redis.dlq-max-length=1", "chicory.worker.shutdown-timeout=100ms")
				.start();
			MeterRegistry registry = app.bean(MeterRegistry.class);
			app.context().getBeanProvider(MeterBinder.class).forEach((binder) -> binder.bindTo(registry));
			TaskHandle<Void> nap = app.enqueue(TaskCall.of(MeteredTasks::nap));
			await().until(() -> nap.state() == TaskState.WAITING);
			nap.signal("wake", "now");
			nap.get(TestTimeout.WAIT);
			TaskHandle<Void> snoozed = app.enqueue(TaskCall.of(MeteredTasks::snooze));
			await().until(() -> snoozed.state() == TaskState.SCHEDULED);
			app.enqueue(TaskCall.of(MeteredTasks::nap).withEta(Instant.EPOCH).withExpiry(Duration.ofSeconds(1)));
			await().until(() -> registry.find("chicory.task.execution").tag("outcome", "expired").timer() != null);
			app.failureOf(TaskCall.of(MeteredTasks::fail));
			app.failureOf(TaskCall.of(MeteredTasks::fail));
			app.enqueue(TaskCall.of(MeteredTasks::block));
			app.bean(MeteredTasks.class).latch.awaitCallers(1);
			app.worker().stop();
			await("every attempt that started has been timed")
				// The expired task is timed too, though it never started.
				.until(() -> count(registry, "chicory.task.execution") > count(registry, "chicory.task.wait"));
			return Stream
				.concat(registry.getMeters().stream().flatMap(MeterEntries::entries),
						Stream.of(TaskObservation.values()).flatMap(MeterEntries::entries))
				.toList();
		}
	}

	private static long count(MeterRegistry registry, String timer) {
		return registry.find(timer).timers().stream().mapToLong(Timer::count).sum();
	}

	private static Stream<String> entries(Meter meter) {
		Meter.Id id = meter.getId();
		// All tag keys go on one line, so that a new tag counts as a breaking change. It
		// would split the time series that users already have.
		String entry = id.getName() + " : " + id.getType().name().toLowerCase(Locale.ROOT)
				+ ((id.getBaseUnit() != null) ? " in " + id.getBaseUnit() : "") + ", tags "
				+ id.getTags().stream().map(Tag::getKey).toList();
		return Stream.concat(Stream.of(entry),
				id.getTags()
					.stream()
					.filter((tag) -> !NAMED_BY_THE_APPLICATION.contains(tag.getKey()))
					.map((tag) -> id.getName() + " has " + tag.getKey() + "=" + tag.getValue()));
	}

	private static Stream<String> entries(TaskObservation observation) {
		String prefix = "observation " + BeanUtils.instantiateClass(observation.getDefaultConvention()).getName();
		return Stream.concat(
				Stream.of(observation.getLowCardinalityKeyNames())
					.map((key) -> prefix + " has the low-cardinality key " + key.asString()),
				Stream.of(observation.getHighCardinalityKeyNames())
					.map((key) -> prefix + " has the high-cardinality key " + key.asString()));
	}

	@ImportAutoConfiguration(ChicoryActuatorAutoConfiguration.class)
	static class ActuatorConfiguration {

	}

	static class MeteredTasks {

		final TaskLatch latch = new TaskLatch();

		@ChicoryTask
		void nap(TaskContext task) {
			task.awaitSignal("wake", String.class, Duration.ofHours(1));
		}

		@ChicoryTask
		void snooze(TaskContext task) {
			task.snooze(Duration.ofHours(1));
		}

		@ChicoryTask(retry = @Retry(maxRetries = 1))
		void fail() {
			throw new IllegalStateException("Always");
		}

		@ChicoryTask
		void block() throws InterruptedException {
			this.latch.awaitOpen();
		}

	}

}
