package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.ChicoryTask;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Recurring;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskSchedules;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.tuple;

/**
 * Tests how {@code @Recurring} annotations are read, and that invalid ones stop start-up.
 */
@ExtendWith(OutputCaptureExtension.class)
class DeclaredSchedulesTests {

	@AutoClose
	private final Apps apps = new Apps();

	private List<Schedule> declared(String... properties) {
		return this.apps.with(ConfigurableTask.class)
			.set(properties)
			.start()
			.bean(TaskSchedules.class)
			.list(ScheduleFilter.all());
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			job.zone=UTC                          | either cron or every
			job.cron=@daily;job.every=5s          | and not both
			job.cron=-;job.every=5s               | and not both
			job.cron=* * *                        | must have five fields
			job.cron=0 25 * * *                   | cannot be read
			job.cron=0 0 31 2 *                   | never fires
			job.cron=@daily;job.zone=Mars/Olympus | 'Mars/Olympus'' is not an id'
			job.every=500ms                       | between a second and 100 years
			job.every=often                       | must be a duration
			job.cron=${job.missing}               | job.missing
			""")
	void badAnnotationStopsEvenAProducerWithTheCause(String properties, String cause, CapturedOutput output) {
		assertThatException()
			.isThrownBy(() -> this.apps.with(ConfigurableTask.class).producerOnly().set(properties.split(";")).start());
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", "ConfigurableTask.run", cause);
	}

	@Test
	void methodThatNeedsArgumentsIsRefused(CapturedOutput output) {
		assertThatException().isThrownBy(() -> this.apps.start(TaskWithArgument.class));
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", "TaskWithArgument.run",
				"Remove its parameters");
	}

	@Test
	void methodThatIsNoTaskIsRefused(CapturedOutput output) {
		assertThatException().isThrownBy(() -> this.apps.start(NoTask.class));
		assertThat(output.getAll()).containsSubsequence("APPLICATION FAILED TO START", "NoTask.run",
				"Add @ChicoryTask");
	}

	@Test
	void bareNumberIsSecondsAndTheDefaultsAreTheSafeOnes() {
		assertThat(declared("job.every=90", "spring.application.name=my shop"))
			.extracting(Schedule::id, Schedule::every, Schedule::overlap, Schedule::missed)
			.containsExactly(tuple("my+shop:job", Duration.ofSeconds(90), Overlap.SKIP, Missed.RUN_ONCE));
	}

	@Test
	void cronIsReadInItsZone() {
		Instant next = declared("job.cron=@daily", "job.zone=Asia/Kathmandu").get(0).nextRun();
		assertThat(next.atOffset(ZoneOffset.UTC).toLocalTime()).isEqualTo(LocalTime.of(18, 15));
	}

	@ParameterizedTest
	@ValueSource(strings = { "job.cron=-", "job.every=-" })
	void dashTurnsItOff(String property) {
		assertThat(declared(property)).isEmpty();
	}

	static class ConfigurableTask {

		@ChicoryTask(name = "job")
		@Recurring(cron = "${job.cron:}", every = "${job.every:}", zone = "${job.zone:UTC}")
		public void run() {
		}

	}

	static class TaskWithArgument {

		@ChicoryTask
		@Recurring(every = "1h")
		public void run(String text) {
		}

	}

	static class NoTask {

		@Recurring(every = "1h")
		public void run() {
		}

	}

}
