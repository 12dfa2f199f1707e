package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCall;
import io.chicory.TaskSchedules;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests declared schedules while instances of an application start, stop and change their
 * annotations.
 */
class RolloutTests {

	private static final String EVERY_SECOND = "* * * * * *";

	// A different expression with the same scheduled times, so that a doubled or lost run
	// shows.
	private static final String REWORDED = "0-59 * * * * *";

	@AutoClose
	private final Apps apps = new Apps();

	private final App observer = this.apps.with(ScheduledRuns.class).producerOnly().start();

	private final ScheduledRuns runs = this.observer.bean(ScheduledRuns.class);

	private final TaskSchedules schedules = this.observer.bean(TaskSchedules.class);

	private App shop(String... properties) {
		return Ticker.shop(this.apps, properties).start();
	}

	private List<Schedule> stored() {
		return this.schedules.list(ScheduleFilter.all());
	}

	@Test
	void eachScheduledTimeHasOneTaskThroughRestartsAndAKill() {
		ForkedJvm doomed = Ticker.shop(this.apps, "spring.application.name=shop").fork();
		this.schedules.cron("made", EVERY_SECOND, ZoneOffset.UTC, TaskCall.of(ScheduledRuns::note), Overlap.ALLOW,
				Missed.RUN_ALL);
		this.runs.awaitNext(Ticker.ID);
		List<App> instances = Stream.generate(this::shop).limit(4).toList();
		for (App instance : instances) {
			this.runs.awaitNext(Ticker.ID);
			if (instance == instances.get(2)) {
				doomed.kill();
			}
			instance.close();
			shop();
		}
		this.runs.awaitEverySecondOnce(Ticker.ID);
		this.runs.awaitEverySecondOnce("made");
		assertThat(stored()).extracting(Schedule::id).containsExactly("made", Ticker.ID);
	}

	@Test
	void changedExpressionTakesOverAndARollbackRestoresTheOld() {
		shop();
		this.runs.awaitNext(Ticker.ID);
		App next = shop("tick.cron=" + REWORDED);
		this.runs.awaitAfter(Ticker.ID, Instant.now().plusSeconds(1));
		assertThat(stored()).extracting(Schedule::cron).containsExactly(REWORDED);
		next.close();
		await().untilAsserted(() -> assertThat(stored()).extracting(Schedule::cron).containsExactly(EVERY_SECOND));
		this.runs.awaitEverySecondOnce(Ticker.ID);
	}

	@Test
	void oldInstanceThatRestartsMidRolloutDoesNotHaveTheLastWord() {
		shop("tick.cron=" + REWORDED);
		App old = shop();
		this.runs.awaitNext(Ticker.ID);
		old.close();
		await().untilAsserted(() -> assertThat(stored()).extracting(Schedule::cron).containsExactly(REWORDED));
		this.runs.awaitEverySecondOnce(Ticker.ID);
	}

	@Test
	void scheduleMovesWithItsTaskAndBack() {
		shop();
		this.runs.awaitNext(Ticker.ID);
		App next = shop("tick.queue=reports");
		this.runs.awaitAfter(Ticker.ID, Instant.now().plusSeconds(1));
		assertThat(stored()).extracting(Schedule::queue).containsExactly("reports");
		// The last run must not be left in a queue that no worker serves.
		this.schedules.pause(Ticker.ID);
		String last = this.schedules.find(Ticker.ID).orElseThrow().lastTaskId();
		next.tasks().handle(last, Object.class).get(TestTimeout.WAIT);
		next.close();
		await().untilAsserted(() -> assertThat(stored()).extracting(Schedule::queue, Schedule::paused)
			.containsExactly(tuple("default", true)));
		this.schedules.resume(Ticker.ID);
		this.runs.awaitNext(Ticker.ID);
		assertThat(this.runs.scheduledTimes(Ticker.ID)).doesNotHaveDuplicates();
		assertThat(this.runs.of(Ticker.ID)).extracting(ScheduledRuns.RecordedRun::queue)
			.startsWith("default")
			.contains("reports")
			.endsWith("default");
	}

	@Test
	void removedAnnotationGoesWithItsLastInstanceAndLeavesOthersAlone() {
		this.apps.with(Ticker.class).set("spring.application.name=blog").lease(Duration.ofSeconds(1)).start().close();
		Schedule blog = this.schedules.find("blog:tick").orElseThrow();
		this.schedules.every("made", Duration.ofSeconds(1), TaskCall.of(ScheduledRuns::note));
		App old = shop();
		shop("tick.cron=-");
		this.runs.awaitAfter(Ticker.ID, Instant.now().plusSeconds(1));
		this.runs.awaitEverySecondOnce(Ticker.ID);
		old.close();
		Instant gone = Instant.now();
		await().untilAsserted(() -> assertThat(stored()).extracting(Schedule::id).containsExactly("blog:tick", "made"));
		this.runs.awaitNext("made");
		assertThat(this.runs.scheduledTimes(Ticker.ID)).allMatch(gone::isAfter);
		assertThat(this.schedules.find("blog:tick")).contains(blog);
		assertThat(TestRedis.shared().commands().exists(this.apps.key("schedules:default:due:shop"))).isZero();
	}

	@Test
	void twoCopiesInDifferentQueuesBecomeOne() {
		shop("tick.cron=@yearly");
		RedisCommands<String, String> redis = TestRedis.shared().commands();
		// This state is left if two versions store the schedule at once, and both die
		// before they search for duplicates.
		redis.sadd(this.apps.key("queues"), "reports");
		redis.hset(this.apps.key("schedules:reports"), Ticker.ID,
				redis.hget(this.apps.key("schedules:default"), Ticker.ID));
		redis.zadd(this.apps.key("schedules:reports:due:shop"), 0, Ticker.ID);
		await().until(() -> redis.exists(this.apps.key("schedules:reports")) == 0);
		assertThat(stored()).extracting(Schedule::queue).containsExactly("default");
	}

}
