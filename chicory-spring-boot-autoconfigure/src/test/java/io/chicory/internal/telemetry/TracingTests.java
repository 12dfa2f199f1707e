package io.chicory.internal.telemetry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import brave.handler.MutableSpan;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationPredicate;
import io.micrometer.observation.ObservationRegistry;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.util.StringUtils;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.observation.DefaultExecutionObservationConvention;
import io.chicory.observation.ExecutionObservationContext;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests the spans of enqueues and attempts, the MDC that is carried to tasks, and that a
 * tracer does not change the meters.
 */
class TracingTests {

	private static final Logger LOG = (Logger) LoggerFactory.getLogger("io.chicory");

	@AutoClose
	private final Apps apps = new Apps();

	private final RecordingAppender logs = new RecordingAppender();

	private App app;

	@AfterEach
	void stopRecording() {
		LOG.detachAppender(this.logs);
	}

	@Test
	void taskAndFailureLogsCarryTheContextAndTheNextTaskHasNone() {
		start(RecordingTracer.class);
		TaskHandle<Void> handle = inRequest(TaskCall.of(Jobs::failOnce));
		handle.get(TestTimeout.WAIT);
		TaskHandle<Void> unrelated = this.app.enqueue(TaskCall.of(Jobs::plain));
		unrelated.get(TestTimeout.WAIT);

		assertThat(this.logs.mdcOf("attempt|failed with")).hasSize(3)
			.allSatisfy((mdc) -> assertCarried(mdc, handle, "Jobs.failOnce"));
		assertThat(this.logs.mdcOf("plain")).singleElement()
			.satisfies((mdc) -> assertThat(mdc).containsOnlyKeys("taskId", "taskName", "traceId", "spanId")
				.containsEntry("taskId", unrelated.id())
				.doesNotContainValue(request().traceId()));

		MutableSpan enqueue = spans("enqueue Jobs.failOnce", 1).get(0);
		assertThat(enqueue.parentId()).isEqualTo(request().id());
		assertThat(enqueue.kind()).hasToString("PRODUCER");
		assertThat(enqueue.tags()).containsOnly(entry("messaging.system", "chicory"), entry("task", "Jobs.failOnce"),
				entry("queue", "default"), entry("outcome", "enqueued"), entry("task.id", handle.id()));
		assertThat(spans("execute Jobs.failOnce", 2))
			.extracting(MutableSpan::parentId, (span) -> span.kind().name(), (span) -> span.tag("outcome"),
					(span) -> span.tag("task.retries"), (span) -> span.error() != null)
			.containsExactly(tuple(enqueue.id(), "CONSUMER", "retry", "0", true),
					tuple(enqueue.id(), "CONSUMER", "success", "1", false));
	}

	@Test
	void failuresThatAreLoggedOnOtherThreadsCarryTheContextToo() {
		start(RecordingTracer.class);
		TaskHandle<?> handle = inRequest(TaskCall.of(Jobs::neverEnd));
		this.app.awaitDeadLetters(1);
		this.app.run(TaskCall.of(Jobs::plain));

		assertThat(this.logs.mdcOf("has timed out|failed for good")).hasSize(2)
			.allSatisfy((mdc) -> assertCarried(mdc, handle, "Jobs.neverEnd"));
		assertThat(spans("execute Jobs.neverEnd", 1).get(0).error()).isInstanceOf(TimeoutException.class);
		assertThat(this.logs.mdcOf("plain").get(0)).doesNotContainKey("tenant")
			.doesNotContainValue(request().traceId());
	}

	@Test
	void traceGoesThroughSuspensionAndChildren() {
		start(RecordingTracer.class);
		inRequest(TaskCall.of(Jobs::parent)).get(TestTimeout.WAIT);

		await()
			.untilAsserted(() -> assertThat(spans("execute Jobs.parent", 2)).extracting((span) -> span.tag("outcome"))
				.startsWith("suspended")
				.endsWith("success"));
		MutableSpan enqueue = spans("enqueue Jobs.plain", 1).get(0);
		assertThat(enqueue.parentId()).isEqualTo(spans("execute Jobs.parent", 1).get(0).id());
		assertThat(spans("execute Jobs.plain", 1).get(0).parentId()).isEqualTo(enqueue.id());
		assertThat(this.app.bean(RecordingTracer.class).spans).extracting(MutableSpan::traceId)
			.containsOnly(request().traceId());
		assertThat(this.logs.mdcOf("plain").get(0)).containsEntry("tenant", "acme")
			.containsEntry("taskName", "Jobs.plain");
	}

	@Test
	void eachCronRunStartsANewTraceThatItsRetriesShare() {
		start(RecordingTracer.class);
		inRequest(() -> this.app.bean(TaskSchedules.class)
			.cron("tick", "* * * * * *", ZoneOffset.UTC, TaskCall.of(Jobs::failOnce)));
		List<MutableSpan> attempts = spans("execute Jobs.failOnce", 4).subList(0, 4);

		assertThat(attempts.stream().collect(Collectors.groupingBy(MutableSpan::traceId)).values()).hasSize(2)
			.allSatisfy((trace) -> assertThat(trace).hasSize(2)
				.extracting((span) -> span.tag("task.id"))
				.containsOnly(trace.get(0).tag("task.id")));
		assertThat(attempts).extracting(MutableSpan::traceId).doesNotContain(request().traceId());
		assertThat(this.logs.mdcOf("attempt")).noneMatch((mdc) -> mdc.containsKey("tenant"));
	}

	@Test
	void conventionCanBeReplacedAndAHandlerThatThrowsCostsNoTask() {
		start(RecordingTracer.class, CustomConvention.class);
		this.app.run(TaskCall.of(Jobs::plain));
		assertThat(spans("job on default", 1).get(0).tag("outcome")).isEqualTo("success");

		this.app.bean(ObservationRegistry.class).observationConfig().observationHandler(new ThrowingHandler());
		this.app.run(TaskCall.of(Jobs::plain));
		assertThat(this.logs.mdcOf("plain")).hasSize(2);
	}

	@Test
	void nothingIsObservedWhileTheRegistryWouldOnlyTimeItButTheMdcIsCarried() {
		start(ObservationNameRecorder.class);
		TaskHandle<Void> handle = inRequest(TaskCall.of(Jobs::plain));
		handle.get(TestTimeout.WAIT);
		TaskHandle<?> unknown = inRequest(TaskCall.named("Unknown"));

		assertThat(this.app.bean(MeterRegistry.class).get("request").timer().count()).isEqualTo(2);
		assertThat(this.app.bean(ObservationNameRecorder.class).names).containsOnly("request");
		assertThat(this.logs.mdcOf("plain"))
			.containsExactly(Map.of("tenant", "acme", "taskId", handle.id(), "taskName", "Jobs.plain"));
		await().untilAsserted(() -> assertThat(this.logs.mdcOf("is put back"))
			.containsExactly(Map.of("tenant", "acme", "taskId", unknown.id(), "taskName", "Unknown")));

		this.app.bean(ObservationRegistry.class).observationConfig().observationHandler((context) -> true);
		this.app.run(TaskCall.of(Jobs::plain));
		assertThat(this.app.bean(ObservationNameRecorder.class).names).containsOnly("request", "chicory.enqueue",
				"chicory.execute");
	}

	@Test
	void metersAreThoseOfTheManualWithAndWithoutATracer() throws IOException {
		String manual = Files.readString(Path.of("..", "docs", "monitoring.md"));
		List<String> documented = Pattern
			.compile("(?m)^\\| `(chicory\\.[a-z.]+)` \\| (gauge|time gauge|timer|counter) \\|([^|]*)\\|")
			.matcher(manual)
			.results()
			.map((row) -> row.group(1) + " " + row.group(2) + " "
					+ new TreeSet<>(StringUtils.commaDelimitedListToSet(row.group(3).replaceAll("[` ]", ""))))
			.toList();
		for (Class<?> extra : List.of(ObservationNameRecorder.class, RecordingTracer.class)) {
			start(extra);
			MeterRegistry registry = this.app.bean(MeterRegistry.class);
			for (int i = 0; i < 2; i++) {
				this.app.failureOf(TaskCall.of(Jobs::neverEnd));
			}
			await().untilAsserted(() -> assertThat(registry.getMeters()
				.stream()
				.filter((meter) -> meter.getId().getName().startsWith("chicory."))
				.map(TracingTests::describe)
				.distinct()).containsExactlyInAnyOrderElementsOf(documented));
			assertThat(registry.get("chicory.task.execution").timers()).singleElement()
				.extracting((timer) -> timer.count())
				.isEqualTo(2L);
			this.app.close();
		}
		List<String> series = documented.stream()
			.map((meter) -> meter.substring(0, meter.indexOf(' ')).replace('.', '_')
					+ (meter.contains(" timer ") ? "_seconds_(count|sum|max)"
							: meter.contains(" time gauge ") ? "_seconds"
									: meter.contains(" counter ") ? "_total" : ""))
			.toList();
		assertThat(Pattern.compile("chicory_\\w+").matcher(manual).results().map(MatchResult::group)).isNotEmpty()
			.allMatch((used) -> series.stream().anyMatch(used::matches));
	}

	private static String describe(Meter meter) {
		String type = (meter instanceof TimeGauge) ? "time gauge"
				: meter.getId().getType().name().toLowerCase(Locale.ROOT);
		return meter.getId().getName() + " " + type + " "
				+ meter.getId().getTags().stream().map((tag) -> tag.getKey()).sorted().toList();
	}

	private void start(Class<?>... beans) {
		// Spring Boot has Lettuce observe each command, which is not under test here.
		this.app = this.apps.with(Jobs.class, ObservedApplication.class)
			.set("management.observations.enable.lettuce=false")
			.customize((builder) -> builder.sources(beans))
			.set("chicory.tracing.mdc-keys=tenant", "chicory.worker.concurrency=1",
					"chicory.broker.redis.dlq-max-length=1")
			.start();
		this.logs.start();
		LOG.addAppender(this.logs);
	}

	private <R> TaskHandle<R> inRequest(TaskCall<R> call) {
		return inRequest(() -> this.app.enqueue(call));
	}

	private <T> T inRequest(Supplier<T> work) {
		MDC.put("tenant", "acme");
		MDC.put("unlisted", "private");
		try {
			return Observation.createNotStarted("request", this.app.bean(ObservationRegistry.class)).observe(work);
		}
		finally {
			MDC.clear();
		}
	}

	private void assertCarried(Map<String, String> mdc, TaskHandle<?> handle, String name) {
		assertThat(mdc)
			.contains(entry("tenant", "acme"), entry("taskId", handle.id()), entry("taskName", name),
					entry("traceId", request().traceId()))
			.doesNotContainKey("unlisted");
	}

	private MutableSpan request() {
		return spans("request", 1).get(0);
	}

	private List<MutableSpan> spans(String name, int count) {
		return this.app.bean(RecordingTracer.class).awaitSpans(name, count);
	}

	@EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
	static class ObservedApplication {

	}

	static class Jobs {

		@ChicoryTask
		void failOnce(TaskContext task) {
			LOG.info("attempt");
			MDC.put("litter", "left behind");
			if (task.retries() == 0) {
				throw new IllegalStateException();
			}
		}

		@ChicoryTask
		void plain() {
			LOG.info("plain");
		}

		@ChicoryTask(timeout = "100ms", retry = @Retry(maxRetries = 0))
		CompletableFuture<String> neverEnd() {
			return new CompletableFuture<>();
		}

		@ChicoryTask
		void parent(TaskContext task) {
			task.call("child", TaskCall.of(Jobs::plain));
		}

	}

	static class CustomConvention extends DefaultExecutionObservationConvention {

		@Override
		public String getContextualName(ExecutionObservationContext context) {
			return "job on " + context.getQueue();
		}

	}

	/** Records the name of each observation that is created. */
	static class ObservationNameRecorder implements ObservationPredicate {

		final Set<String> names = ConcurrentHashMap.newKeySet();

		@Override
		public boolean test(String name, Observation.Context context) {
			if (!name.equals("lettuce")) {
				this.names.add(name);
			}
			return true;
		}

	}

	private static final class ThrowingHandler implements ObservationHandler<Observation.Context> {

		@Override
		public boolean supportsContext(Observation.Context context) {
			return true;
		}

		@Override
		public void onStop(Observation.Context context) {
			throw new IllegalStateException();
		}

	}

	private static final class RecordingAppender extends AppenderBase<ILoggingEvent> {

		private final List<ILoggingEvent> events = new CopyOnWriteArrayList<>();

		@Override
		protected void append(ILoggingEvent event) {
			event.prepareForDeferredProcessing();
			this.events.add(event);
		}

		List<Map<String, String>> mdcOf(String pattern) {
			return this.events.stream()
				.filter((event) -> event.getMessage().matches("(Task .*)?\\b(?<!\\.)(" + pattern + ")\\b.*"))
				.map(ILoggingEvent::getMDCPropertyMap)
				.toList();
		}

	}

}
