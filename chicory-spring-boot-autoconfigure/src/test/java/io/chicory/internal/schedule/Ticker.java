package io.chicory.internal.schedule;

import java.time.Duration;

import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Recurring;
import io.chicory.TaskContext;
import io.chicory.testing.Apps;

/**
 * Declares a recurring task whose cron expression and queue come from properties, so that
 * a test can deploy different versions of it.
 */
@Import(ScheduledRuns.class)
class Ticker {

	static final String ID = "shop:tick";

	private final ScheduledRuns runs;

	Ticker(ScheduledRuns runs) {
		this.runs = runs;
	}

	/** Describes an instance of the application "shop", with a lease of a second. */
	static Apps.Builder shop(Apps apps, String... properties) {
		return apps.with(Ticker.class)
			.customize((app) -> app.properties("spring.application.name=shop"))
			.lease(Duration.ofSeconds(1))
			.set(properties);
	}

	@ChicoryTask(name = "tick", queue = "${tick.queue:default}")
	@Recurring(cron = "${tick.cron:* * * * * *}", overlap = Overlap.ALLOW, missed = Missed.RUN_ALL)
	public void tick(TaskContext task) {
		this.runs.note(task);
	}

}
