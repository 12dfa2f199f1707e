package io.chicory.internal.schedule;

import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.ChicoryException;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCall;
import io.chicory.TaskSchedules;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests schedules when Redis is down, loses a reply or holds a damaged schedule.
 */
@ExtendWith(OutputCaptureExtension.class)
class ScheduleFaultTests {

	private static final Duration SECOND = Duration.ofSeconds(1);

	private static final TaskCall<Void> NOTE = TaskCall.of(ScheduledRuns::note);

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private final App observer = this.apps.with(ScheduledRuns.class).producerOnly().start();

	private final ScheduledRuns runs = this.observer.bean(ScheduledRuns.class);

	private final TaskSchedules schedules = this.observer.bean(TaskSchedules.class);

	private App behindProxy() {
		return Ticker.shop(this.apps, "chicory.broker.redis.url=" + this.proxy.url(), "chicory.broker.redis.timeout=1s")
			.start();
	}

	private void overwrite(String id, String stored) {
		TestRedis.shared().commands().hset(this.apps.key("schedules:default"), id, stored);
	}

	@Test
	void lostReplyWhileFiringNeitherRepeatsNorLosesTheRun() {
		behindProxy();
		this.runs.awaitNext(Ticker.ID);
		this.proxy.dropReplyTo("chicory.scheduled-at");
		await().until(() -> this.proxy.droppedReplies() == 1);
		this.runs.awaitEverySecondOnce(Ticker.ID);
	}

	@Test
	void lostReplyToATriggerIsAnErrorAndOneRun() {
		TaskSchedules distant = this.apps.with(ScheduledRuns.class)
			.producerOnly()
			.set("chicory.broker.redis.url=" + this.proxy.url())
			.start()
			.bean(TaskSchedules.class);
		distant.every("s", Duration.ofHours(1), NOTE, Overlap.ALLOW, Missed.SKIP);
		this.proxy.dropReplyTo("chicory.scheduled-at");
		assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> distant.trigger("s"));
		assertThat(this.observer.admin().queue("default").ready()).isOne();
	}

	@Test
	void applicationThatStartsWhileRedisIsDownFiresOnceItIsBack() {
		this.proxy.goDown();
		TaskSchedules distant = behindProxy().bean(TaskSchedules.class);
		assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> distant.every("s", SECOND, NOTE));
		this.proxy.comeUp();
		this.runs.awaitEverySecondOnce(Ticker.ID);
	}

	@Test
	void damagedScheduleHoldsUpNoOtherAndCanBeReplacedOrCancelled(CapturedOutput output) {
		String head = UUID.randomUUID() + "  ";
		List<String> damage = List.of("", "not a schedule", "a\tb\nc", head + "{\"v\":1", head + "{\"v\":3}");
		List<String> ids = IntStream.range(0, damage.size() * 2).mapToObj(Integer::toString).toList();
		for (int i = 0; i < ids.size(); i++) {
			this.schedules.every(ids.get(i), SECOND, NOTE);
			overwrite(ids.get(i), damage.get(i / 2));
		}
		Ticker.shop(this.apps).start();
		await().until(() -> output.getAll().contains("is damaged, or of a newer format"));
		this.runs.awaitNext(Ticker.ID);
		assertThat(this.schedules.list(ScheduleFilter.all())).extracting(Schedule::id).containsExactly(Ticker.ID);
		for (int i = 0; i < ids.size(); i += 2) {
			String id = ids.get(i);
			assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> this.schedules.find(id))
				.withMessageContaining("Register it again, or cancel it");
			this.schedules.every(id, Duration.ofHours(1), NOTE);
			assertThat(this.schedules.find(id)).isPresent();
			assertThat(this.schedules.cancel(id)).isTrue();
			assertThat(this.schedules.cancel(ids.get(i + 1))).isTrue();
		}
		assertThat(TestRedis.shared().commands().zrange(this.apps.key("schedules:default:due"), 0, -1)).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "not a schedule",
			"00000000-0000-0000-0000-000000000000 shop {\"v\":3,\"declared_until\":\"2020-01-01T00:00:00Z\"}" })
	void annotationReplacesWhatIsDamagedOrWasLeftByANewerVersion(String stored) {
		Ticker.shop(this.apps).start();
		overwrite(Ticker.ID, stored);
		this.runs.awaitNext(Ticker.ID);
		assertThat(this.schedules.find(Ticker.ID).orElseThrow().declaredBy()).isEqualTo("shop");
		assertThat(TestRedis.shared().commands().exists(this.apps.key("schedules:default:due"))).isZero();
	}

	@Test
	void schedulesThatWereThereBeforeAnAnnotationCanBeCancelled(CapturedOutput output) {
		this.schedules.every("tick", Duration.ofHours(1), NOTE);
		this.schedules.every(Ticker.ID, Duration.ofHours(1), NOTE);
		TaskSchedules shop = Ticker.shop(this.apps).start().bean(TaskSchedules.class);
		assertThat(output.getAll()).contains("'shop:tick' does not fire, as one made at run time has its id");
		assertThat(shop.cancel("tick")).isTrue();
		assertThat(shop.cancel(Ticker.ID)).isTrue();
		this.runs.awaitNext(Ticker.ID);
		assertThat(shop.list(ScheduleFilter.all())).extracting(Schedule::taskName).containsExactly("tick");
	}

}
