package io.chicory.format;

import java.io.IOException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.Schedule;
import io.chicory.TaskFailedException;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the current code reads the sample {@code api/format-2/queues.redis}, and
 * finishes its work.
 */
class Format2Tests {

	@AutoClose
	private final SampleEnvironment environment = new SampleEnvironment();

	private App start(String queues) throws IOException {
		this.environment.load(SampleEnvironment.API.resolve("format-2/queues.redis"));
		return this.environment.withSharedDatabase(this.environment.redis.url(), Shop.class)
			.lease(Duration.ofSeconds(2))
			.set("chicory.worker.queue=" + queues, "chicory.worker.concurrency=1", "chicory.limits.model.concurrency=1")
			.start();
	}

	@Test
	void releasedTasksKeepTheirPlace() throws IOException {
		App app = start("released");
		await().untilAsserted(() -> assertThat(app.bean(Shop.class).ran).containsExactly("high", "released-normal",
				"normal", "released-low", "low"));
	}

	@Test
	void parentThatWaitedForRoomAndTaskBehindACancelledRunFinish() throws IOException {
		App app = start("default,flows,limited,paused");
		assertThat(app.admin().handle("parent").get(TestTimeout.WAIT))
			.isEqualTo(List.of("did first child", "did second child"));
		assertThat(app.admin().handle("next").get(TestTimeout.WAIT)).isEqualTo("did next");
		assertThat(app.admin().handle("cancelled").state()).isEqualTo(TaskState.CANCELLED);
		assertThat(app.bean(Shop.class).ran).containsOnlyOnce("second child").doesNotContain("cancelled");
	}

	@Test
	void deadLetterAndScheduleAreRead() throws IOException {
		App app = start("default");
		assertThatExceptionOfType(TaskFailedException.class)
			.isThrownBy(() -> app.admin().handle("dead").get(TestTimeout.WAIT))
			.satisfies((failure) -> assertThat(failure.getRemoteTrace()).contains("Shop.declined"));
		assertThat(app.admin().schedules().find("weekend").orElseThrow()).extracting(Schedule::cron, Schedule::zone)
			.containsExactly("CRON_TZ=America/Chicago 0 18 * * Friday-Monday", ZoneId.of("America/Chicago"));
	}

}
