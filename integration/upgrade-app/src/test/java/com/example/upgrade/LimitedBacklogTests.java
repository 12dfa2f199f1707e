package com.example.upgrade;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;

import com.example.upgrade.JobLedger.Run;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

import static com.example.upgrade.Instance.await;
import static com.example.upgrade.JobLedger.mostAtOnce;
import static com.example.upgrade.JobLedger.mostWithin;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests limits, fairness keys and the newer messages through a rolling deploy. The tests
 * are the stages of one deploy, so each needs those before it.
 * <p>
 * The limit {@code plan} has a concurrency of 2 for each key. Only today's instances know
 * its total, the concurrency of 3 for the key {@code gold}, and the pause of the key
 * {@code frozen}.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class LimitedBacklogTests {

	private static final String TOTAL = "chicory.limits.plan.total.concurrency=5";

	private static final List<String> LIMITS = List.of("ordered", "pooled", "metered", "priced");

	private static final List<String> PLAN = List.of("plan");

	private static final String[] KEYS = { "a", "b", "c" };

	private static final int WORKER_SLOTS = 12;

	// The period is two seconds. A busy machine can delay a method past its counted
	// start.
	private static final Duration MOST_OF_A_PERIOD = Duration.ofMillis(1_500);

	@AutoClose
	private Deployment deployment;

	private JobLedger jobs;

	private Instance released;

	private Instance today;

	@BeforeAll
	void startBothReleases() throws Exception {
		this.deployment = new Deployment(false);
		this.jobs = new JobLedger(this.deployment);
		this.released = this.deployment.start("released");
		this.today = this.deployment.start("today", TOTAL);
		this.today.post("/jobs/plan/gold/raise");
		this.today.post("/jobs/plan/frozen/pause");
	}

	@Test
	@Order(1)
	void bothReleasesDrainTheBacklogThatBothStored() {
		worker(this.released, "stop");
		worker(this.today, "stop");
		for (int round = 0; round < 2; round++) {
			this.jobs.enqueue(this.released, 4, LIMITS, KEYS);
			this.jobs.enqueue(this.today, 4, LIMITS, KEYS);
		}
		worker(this.released, "hold", "start");
		this.jobs.awaitRunning(WORKER_SLOTS);
		worker(this.today, "hold", "start");
		this.jobs.awaitRunning(WORKER_SLOTS + 1);
		worker(this.released, "release");
		worker(this.today, "release");
		awaitDrainedWithinTheLimits(this.today);
	}

	@Test
	@Order(2)
	void releasedWorkerRunsFairnessKeysAndPutsBackATaskThatExpires() {
		worker(this.today, "stop");
		List<Job> expiring = this.jobs.enqueue(this.today, 1, List.of("expiring"), "a");
		List<Job> fair = this.jobs.enqueue(this.today, 10, List.of("fair"), KEYS);
		await().until(() -> this.jobs.runs(fair::contains).size() == fair.size());
		await().until(() -> this.released.get("/jobs/postponed").equals("1"));
		worker(this.today, "start");
		awaitDrainedWithinTheLimits(this.today);
		assertThat(this.jobs.runs(expiring::contains)).extracting(Run::release).containsExactly("today");
	}

	@Test
	@Order(3)
	void releasedWorkerCancelsAndRecoversTheTasksOfTodaysWorker() {
		worker(this.released, "stop");
		worker(this.today, "hold");
		List<Job> gold = this.jobs.enqueue(this.today, 3, PLAN, "gold");
		this.jobs.enqueue(this.today, 1, PLAN, "a", "b");
		this.jobs.awaitRunning(5);
		this.jobs.cancelWaiting(this.released, this.jobs.enqueue(this.today, 1, PLAN, "c").get(0));
		this.jobs.cancelWaiting(this.released, this.jobs.enqueue(this.today, 1, PLAN, "frozen").get(0));
		assertThat(this.released.post("/tasks/" + gold.get(0).id() + "/cancel")).isEqualTo("true");
		await().until(() -> this.jobs.runs(gold.get(0)::equals).get(0).ended());

		this.jobs.enqueue(this.released, 2, LIMITS, KEYS);
		this.jobs.enqueue(this.today, 2, LIMITS, KEYS);
		this.jobs.awaitRunning(WORKER_SLOTS);
		worker(this.released, "start");
		this.jobs.kill(this.today);
		this.jobs.enqueue(this.released, 3, PLAN, "gold", "a");
		awaitDrainedWithinTheLimits(this.released);
	}

	@Test
	@Order(4)
	void releasedWorkerPutsBackEncryptedTasks() throws IOException {
		this.today = this.deployment.start("today", TOTAL,
				"chicory.encryption.keys=" + Base64.getEncoder().encodeToString(new byte[32]));
		worker(this.today, "stop");
		List<Job> encrypted = this.jobs.enqueue(this.today, 1, List.of("unlimited", "fair", "ordered"), "a");
		this.jobs.enqueue(this.released, 2, List.of("ordered"), "a");
		await().until(() -> this.released.get("/jobs/postponed").equals("3"));
		worker(this.released, "stop");
		worker(this.today, "start");
		awaitDrainedWithinTheLimits(this.today);
		assertThat(this.jobs.runs(encrypted::contains)).extracting(Run::release).containsOnly("today");
	}

	@Test
	@Order(5)
	void todaysWorkerRecoversTheTasksOfTheReleasedWorker() {
		worker(this.today, "stop");
		worker(this.released, "hold", "start");
		Job frozen = this.jobs.enqueue(this.released, 1, PLAN, "frozen").get(0);
		this.jobs.enqueue(this.released, 2, PLAN, "gold", "a");
		this.jobs.awaitRunning(4);
		this.jobs.enqueue(this.released, 4, LIMITS, KEYS);
		this.jobs.awaitRunning(WORKER_SLOTS);
		worker(this.today, "start");
		this.jobs.kill(this.released);

		// The release knows no pause and may have begun this job, but today's worker must
		// leave it waiting.
		await().until(() -> this.today.get("/jobs/unfinished").equals("1"));
		assertThat(this.jobs.runs(frozen::equals)).noneMatch(Run::ended);
		assertOrderAndLimitsHeld();
	}

	@Test
	@Order(6)
	void totalRuleAndPauseHoldAfterTheReleaseHasLeft() {
		worker(this.today, "hold");
		List<Job> frozen = this.jobs.enqueue(this.today, 2, PLAN, "frozen");
		List<Job> others = new ArrayList<>(this.jobs.enqueue(this.today, 6, PLAN, "gold"));
		this.jobs.awaitRunning(3);
		others.addAll(this.jobs.enqueue(this.today, 6, PLAN, KEYS));
		this.jobs.awaitRunning(5);
		worker(this.today, "release");
		await().until(() -> this.today.get("/jobs/unfinished").equals("3"));
		assertThat(this.jobs.runs(frozen::contains)).isEmpty();
		assertThat(mostAtOnce(this.jobs.runs(others::contains))).isEqualTo(5);

		this.today.post("/jobs/plan/frozen/resume");
		awaitDrainedWithinTheLimits(this.today);
	}

	@Test
	@Order(7)
	void nothingIsLeftBehind() {
		this.today.post("/jobs/plan/gold/clear");
		await().untilAsserted(() -> assertThat(this.deployment.lastingKeysOf(Jobs.QUEUE)).isEmpty());
	}

	private static void worker(Instance instance, String... actions) {
		for (String action : actions) {
			instance.post("/jobs/worker/" + action);
		}
	}

	private void awaitDrainedWithinTheLimits(Instance reader) {
		await().until(() -> reader.get("/jobs/unfinished").equals("0"));
		assertThat(this.jobs.runs()).filteredOn(Run::ended)
			.extracting(Run::job)
			.containsExactlyInAnyOrderElementsOf(this.jobs.enqueued());
		assertThat(this.deployment.subjects("dead")).isEmpty();
		assertOrderAndLimitsHeld();
	}

	private void assertOrderAndLimitsHeld() {
		for (String key : KEYS) {
			List<Run> ordered = this.jobs.runs("ordered", key);
			assertThat(ordered).extracting(Run::job).isSortedAccordingTo(Comparator.comparingInt(Job::number));
			assertThat(mostAtOnce(ordered)).isOne();
			assertThat(mostAtOnce(this.jobs.runs("pooled", key))).isLessThanOrEqualTo(3);
			assertThat(mostAtOnce(this.jobs.runs("plan", key))).isLessThanOrEqualTo(2);
			assertThat(mostWithin(MOST_OF_A_PERIOD, this.jobs.runs("metered", key), (job) -> 1)).isLessThanOrEqualTo(8);
			assertThat(mostWithin(MOST_OF_A_PERIOD, this.jobs.runs("priced", key), Job::cost)).isLessThanOrEqualTo(30);
		}
		assertThat(mostAtOnce(this.jobs.runs("plan", "gold"))).isLessThanOrEqualTo(3);
	}

}
