package io.chicory.format;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Queue;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.TaskExpiredException;
import io.chicory.TaskState;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskSummary;
import io.chicory.testing.App;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the current code reads the samples {@code api/format-2/tenants.redis} and
 * {@code tenants.sql}, and finishes their work.
 */
class TenantSampleTests {

	private static final Path SAMPLE = SampleEnvironment.API.resolve("format-2/tenants.redis");

	@AutoClose
	private final SampleEnvironment environment = new SampleEnvironment();

	private TaskAdmin admin;

	@Test
	void keysAndExpiriesAreRead() throws IOException {
		this.environment.load(SAMPLE);
		this.admin = this.environment.withSharedDatabase(this.environment.redis.url(), Shop.class)
			.set(TenantSampleCapture.SETTINGS)
			.producerOnly()
			.start()
			.admin();

		assertThat(this.admin.limitKey("tenant", "acme"))
			.extracting(LimitInfo.Key::rule, LimitInfo.Key::running, LimitInfo.Key::throttled)
			.containsExactly(TenantSampleCapture.RULE, 2L, 1L);
		assertThat(this.admin.limitKey("tenant", "idle").rule()).isEqualTo(LimitRule.ofRate(7));
		assertThat(this.admin.limitKey("tenant", "paused").paused()).isTrue();
		assertThat(this.admin.limitKey("partner", "busy").pausedUntil()).isAfter(Instant.now());
		assertThat(this.admin.limits()).filteredOn((limit) -> limit.name().equals("tenant"))
			.singleElement()
			.satisfies((limit) -> {
				assertThat(limit.keys()).extracting(LimitInfo.Key::key).contains("acme", "idle", "paused");
				assertThat(limit.total().usage().running()).isEqualTo(2);
			});
		assertThat(this.admin.queue("fair").ready()).isEqualTo(5);
		assertThat(this.admin.queue("limited").throttled()).isEqualTo(5);
		assertThat(summary("fair-zeta-1").fairnessKey()).isEqualTo("zeta");
		assertThat(summary("in-time").expiry()).isEqualTo(Shop.CENTURY);
		assertThat(summary("snoozed").state()).isEqualTo(TaskState.SCHEDULED);
		assertExpired("expired");
	}

	@Test
	void everyTaskEndsInItsTurnAndNothingIsLeft() throws IOException {
		this.environment.load(SAMPLE);
		this.environment.loadOutbox(SampleEnvironment.outboxOf(SAMPLE));
		App app = this.environment
			.withSharedDatabase(this.environment.redis.url(), Shop.class, Shop.Newcomer.class,
					SampleEnvironment.DatabaseConfiguration.class)
			.set(TenantSampleCapture.SETTINGS)
			.set(this.environment.outbox())
			.set("chicory.worker.queue=default,fair,limited,partners", "chicory.worker.concurrency=1")
			.lease(Duration.ofSeconds(2))
			.start();
		this.admin = app.admin();
		Queue<String> ran = app.bean(Shop.class).ran;

		this.environment.awaitEmptyOutbox();
		List<String> unhindered = List.of("acme-1", "acme-2", "acme-3", "zeta-1", "beta-1", "plain-running",
				"fair-running", "fair-zeta-1", "fair-zeta-2", "fair-beta-1", "fair-beta-2", "plain", "undeclared",
				"started", "in-time", "row-fair", "row-limited", "row-in-time");
		unhindered.forEach(this::assertSucceeds);
		Stream.of("late", "late-delayed", "late-limited", "row-late").forEach(this::assertExpired);
		assertThat(ran).containsExactlyInAnyOrderElementsOf(unhindered)
			.containsSubsequence("fair-zeta-1", "fair-beta-1", "fair-zeta-2", "fair-beta-2")
			.containsSubsequence("zeta-1", "beta-1");

		ran.clear();
		finishWhatWaitsForAnOperator();
		assertThat(ran).containsExactlyInAnyOrder("paused-1", "backing-off", "behind-back-off", "snoozed", "scheduled");

		assertThat(this.admin.clearLimit("tenant", "acme")).isTrue();
		assertThat(this.admin.clearLimit("tenant", "idle")).isTrue();
		// The queue 'limited' keeps the usage of the last hours.
		this.environment.assertNothingIsLeft(0, "chicory:queues", "chicory:schedules:default",
				"chicory:schedules:default:ids", "chicory:schedules:default:due:shop", "chicory:limits:limited",
				"chicory:uses:limited", "chicory:gates:limited");
	}

	private void finishWhatWaitsForAnOperator() {
		assertThat(this.admin.resumeKey("tenant", "paused")).isTrue();
		assertThat(this.admin.resumeKey("partner", "busy")).isTrue();
		assertThat(this.admin.handle("backing-off").runNow()).isTrue();
		Stream.of("paused-1", "backing-off", "behind-back-off").forEach(this::assertSucceeds);

		assertThat(this.admin.handle("snoozed").runNow()).isTrue();
		assertThat(this.admin.handle("snoozed").get(TestTimeout.WAIT)).as("Retries").isEqualTo(0);

		this.admin.pauseQueue("default");
		String run = this.admin.schedules().trigger("expiring").id();
		assertThat(summary(run)).extracting(TaskSummary::fairnessKey, TaskSummary::expiry)
			.containsExactly("acme", Duration.ofHours(1));
		assertThat(this.environment.redis.commands().zscore("chicory:expiring:default", run)).isNotNull();
		this.admin.resumeQueue("default");
		await().until(() -> this.admin.handle(run).state() == TaskState.SUCCESS);
		assertThat(this.admin.schedules().cancel("expiring")).isTrue();
	}

	private TaskSummary summary(String id) {
		return this.admin.task(id).orElseThrow().summary();
	}

	private void assertSucceeds(String id) {
		assertThat(this.admin.handle(id).get(TestTimeout.WAIT)).isEqualTo("did " + id);
	}

	private void assertExpired(String id) {
		assertThatExceptionOfType(TaskExpiredException.class).as(id)
			.isThrownBy(() -> this.admin.handle(id).get(TestTimeout.WAIT));
	}

}
