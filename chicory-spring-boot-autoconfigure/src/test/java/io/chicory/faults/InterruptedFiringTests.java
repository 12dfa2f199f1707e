package io.chicory.faults;

import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a schedule fires exactly once for each scheduled time, even if the worker is
 * killed or disconnected while it sends the firing to Redis.
 */
class InterruptedFiringTests {

	// Only a firing sends this header to Redis.
	private static final String FIRING = "chicory.scheduled-at";

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	@TempDir
	private Path directory;

	private App observer;

	private Apps.Builder worker() {
		return this.apps.with(FileExecutionLog.class, ChaosTasks.class)
			.lease(Duration.ofSeconds(1))
			.set(ChaosTasks.LIMIT)
			.set("execution-log.file=" + this.directory.resolve("execution-log"));
	}

	private Apps.Builder workerBehindProxy() {
		return worker().set("chicory.broker.redis.url=" + this.proxy.url());
	}

	@BeforeEach
	void schedule() {
		this.observer = worker().producerOnly().start();
		this.observer.admin()
			.schedules()
			.every("tick", Duration.ofSeconds(1), TaskCall.of(ChaosTasks::tick), Overlap.ALLOW, Missed.RUN_ALL);
	}

	@Test
	void scheduledTimeIsNotLostWhenItsFiringNeverReachesRedis() {
		CompletableFuture<Void> cut = new CompletableFuture<>();
		this.proxy.holdRequest(FIRING, () -> {
			this.proxy.goDown();
			this.proxy.comeUp();
			cut.complete(null);
		});
		Instant first = this.observer.admin().schedules().find("tick").orElseThrow().nextRun();
		workerBehindProxy().start();
		assertThat(cut).succeedsWithin(TestTimeout.WAIT);
		awaitEveryTimeFiredOnce();
		assertThat(firedTimes()).contains(first);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void scheduledTimeFiresOnceThoughItsWorkerIsKilled(boolean arrivesAfterAnotherHasFired) {
		ForkedJvm victim = workerBehindProxy().fork();
		// After one firing Redis has cached the script, so a firing is a single request.
		awaitNextFiring();
		CompletableFuture<Void> killed = new CompletableFuture<>();
		CompletableFuture<Void> passOn = new CompletableFuture<>();
		this.proxy.holdRequest(FIRING, () -> {
			victim.kill();
			killed.complete(null);
			passOn.join();
		});
		assertThat(killed).succeedsWithin(TestTimeout.WAIT);
		if (arrivesAfterAnotherHasFired) {
			worker().start();
			awaitNextFiring();
		}
		passOn.complete(null);
		await().until(() -> this.proxy.droppedReplies() == 1);
		if (!arrivesAfterAnotherHasFired) {
			worker().start();
		}
		awaitEveryTimeFiredOnce();
	}

	private List<String[]> lines() {
		return this.observer.bean(FileExecutionLog.class).lines();
	}

	private List<Instant> firedTimes() {
		return lines().stream()
			.filter((line) -> line[0].equals("firing"))
			.map((line) -> Instant.parse(line[1]))
			.toList();
	}

	private void awaitNextFiring() {
		Instant now = Instant.now();
		await().until(() -> firedTimes().stream().anyMatch(now::isBefore));
	}

	private void awaitEveryTimeFiredOnce() {
		awaitNextFiring();
		this.observer.admin().schedules().cancel("tick");
		await().until(() -> ChaosTasks.haveAllEnded(this.observer.admin()));
		assertThat(new GuaranteeChecker(lines(), Map.of()).violations()).isEmpty();
	}

}
