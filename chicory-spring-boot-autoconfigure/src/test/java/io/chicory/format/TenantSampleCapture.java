package io.chicory.format;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Captures the sample of fairness keys, totals, the rules and pauses of keys, and
 * expiries. It runs only when {@code -Dformat.capture} names the new file under
 * {@code api}, and writes the outbox's rows beside that file.
 */
@EnabledIfSystemProperty(named = SampleCapture.TARGET, matches = ".+\\.redis")
class TenantSampleCapture {

	static final String[] SETTINGS = { "chicory.limits.tenant.rate=100", "chicory.limits.tenant.per=1h",
			"chicory.limits.tenant.total.concurrency=2", "chicory.limits.tenant.total.rate=200",
			"chicory.limits.tenant.total.cost=3000", "chicory.limits.tenant.total.per=2h",
			"chicory.limits.model.concurrency=1" };

	static final LimitRule RULE = new LimitRule(50, 700L, Duration.ofMinutes(20), 2);

	@AutoClose
	private final SampleEnvironment environment = new SampleEnvironment();

	private App producer;

	private Apps.Builder shop(String url) {
		return this.environment.withSharedDatabase(url, Shop.class)
			.set(SETTINGS)
			.set("shop.troubled=true", "chicory.worker.heartbeat-ttl=1h", "chicory.worker.concurrency=16");
	}

	@Test
	void capture() throws IOException {
		Path file = SampleEnvironment.API.resolve(System.getProperty(SampleCapture.TARGET));
		assertThat(file).as("Samples are frozen, so a capture needs a new file").doesNotExist();
		this.producer = shop(this.environment.redis.url()).producerOnly().start();
		this.environment.leaveOutboxRows(SETTINGS,
				TaskCall.of(Shop::echo, "row-fair").withId("row-fair").withFairnessKey("rows"),
				TaskCall.of(Shop::export, "row-limited").withId("row-limited").withLimitKey("rows"),
				TaskCall.of(Shop::echo, "row-late").withId("row-late").withExpiry(Shop.SOON),
				TaskCall.of(Shop::echo, "row-in-time").withId("row-in-time").withExpiry(Shop.CENTURY));
		// These wait together, so that the tasks without a key have to take a turn.
		enqueue("plain-running", TaskCall.of(Shop::stall, "plain-running").withQueue("fair"));
		enqueue("fair-running", TaskCall.of(Shop::stall, "fair-running").withQueue("fair").withFairnessKey("acme"));
		try (FaultyProxy proxy = new FaultyProxy(this.environment.redis)) {
			App worker = shop(proxy.url()).set("chicory.worker.queue=default,fair,limited,partners").start();
			leaveFullTotal();
			leaveControlledKeys();
			leaveStartedAndExpiredTasks();
			worker.bean(Shop.class).stalled.awaitCallers(5);
			proxy.goDown();
		}
		leaveFairBacklog();
		leaveTasksWithAnExpiry();
		this.environment.dump(0, file);
		this.environment.dumpOutbox(SampleEnvironment.outboxOf(file));
	}

	private void leaveFullTotal() {
		this.producer.admin().setLimit("tenant", "acme", RULE);
		enqueueAndAwait(TaskState.STARTED, "acme-1", export("acme-1", "acme").withCost(30));
		enqueueAndAwait(TaskState.STARTED, "acme-2", export("acme-2", "acme"));
		enqueue("acme-3", export("acme-3", "acme"));
		enqueue("zeta-1", export("zeta-1", "zeta"));
		enqueue("beta-1", export("beta-1", "beta"));
		await().until(() -> this.environment.redis.commands().zcard("chicory:totals:limited:awaiting") == 2);
	}

	private void leaveControlledKeys() {
		TaskAdmin admin = this.producer.admin();
		admin.setLimit("tenant", "idle", LimitRule.ofRate(7));
		admin.pauseKey("tenant", "paused");
		enqueue("paused-1", export("paused-1", "paused"));
		enqueueAndAwait(TaskState.RETRY, "backing-off", TaskCall.of(Shop::notifyTenant).withLimitKey("busy"));
		enqueue("behind-back-off", TaskCall.of(Shop::notifyTenant).withLimitKey("busy"));
	}

	private void leaveStartedAndExpiredTasks() {
		enqueueAndAwait(TaskState.STARTED, "started", TaskCall.of(Shop::stall, "started").withExpiry(Shop.SOON));
		enqueue("snoozed", TaskCall.of(Shop::snoozer).withExpiry(Shop.SOON));
		await().until(() -> this.environment.redis.commands().zscore("chicory:delayed:default", "#snoozed") != null);
		enqueueAndAwait(TaskState.CANCELLED, "expired",
				TaskCall.of(Shop::echo, "expired").withEta(Instant.EPOCH).withExpiry(Shop.SOON));
	}

	private void leaveFairBacklog() {
		for (String key : List.of("zeta", "beta")) {
			for (String id : List.of("fair-" + key + "-1", "fair-" + key + "-2")) {
				enqueue(id, TaskCall.of(Shop::echo, id).withQueue("fair").withFairnessKey(key));
			}
		}
		enqueue("plain", TaskCall.of(Shop::echo, "plain").withQueue("fair"));
		enqueue("undeclared", TaskCall.named("newcomer", "undeclared").withFairnessKey("acme"));
	}

	private void leaveTasksWithAnExpiry() {
		enqueue("late", TaskCall.of(Shop::echo, "late").withExpiry(Shop.SOON));
		enqueue("late-delayed", TaskCall.of(Shop::echo, "late-delayed").withDelay(Shop.SOON).withExpiry(Shop.SOON));
		enqueue("late-limited", export("late-limited", "paused").withExpiry(Shop.SOON));
		enqueue("in-time", TaskCall.of(Shop::echo, "in-time").withExpiry(Shop.CENTURY));
		this.producer.admin()
			.schedules()
			.every("expiring", Shop.CENTURY,
					TaskCall.of(Shop::echo, "scheduled").withFairnessKey("acme").withExpiry(Duration.ofHours(1)));
	}

	private static TaskCall<String> export(String text, String key) {
		return TaskCall.of(Shop::export, text).withLimitKey(key);
	}

	private TaskHandle<?> enqueue(String id, TaskCall<?> call) {
		return this.producer.enqueue(call.withId(id));
	}

	private TaskHandle<?> enqueueAndAwait(TaskState state, String id, TaskCall<?> call) {
		TaskHandle<?> handle = enqueue(id, call);
		await().untilAsserted(() -> assertThat(handle.state()).as(id).isEqualTo(state));
		return handle;
	}

}
