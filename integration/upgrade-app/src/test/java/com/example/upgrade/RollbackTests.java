package com.example.upgrade;

import java.util.List;

import com.example.upgrade.JobLedger.Run;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

import static com.example.upgrade.Instance.await;
import static org.assertj.core.api.Assertions.assertThat;

/** Tests that the release finishes the work that today's code has left behind. */
@EnabledIfEnvironmentVariable(named = "SLOW", matches = "true", disabledReason = "It waits for about a minute")
class RollbackTests {

	@Test
	void releasedWorkerAloneDrainsTheBacklogThatATotalHeldBack() throws Exception {
		try (Deployment deployment = new Deployment(true)) {
			JobLedger jobs = new JobLedger(deployment);
			Instance today = deployment.start("today", "chicory.limits.plan.total.rate=1",
					"chicory.limits.plan.total.per=1d");
			jobs.enqueue(today, 3, List.of("plan"), "a", "b", "c");
			await().until(() -> today.get("/jobs/unfinished").equals("8"));
			today.stop();

			Instance released = deployment.start("released");
			await().until(() -> released.get("/jobs/unfinished").equals("0"));
			assertThat(jobs.runs()).extracting(Run::job).containsExactlyInAnyOrderElementsOf(jobs.enqueued());
			assertThat(jobs.runs()).filteredOn((run) -> run.release().equals("released")).hasSize(8);
		}
	}

}
