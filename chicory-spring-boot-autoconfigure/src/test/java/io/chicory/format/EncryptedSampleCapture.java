package io.chicory.format;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Captures the sample of encrypted data. It runs only when {@code -Dformat.capture} names
 * the new file under {@code api}, and writes the outbox's rows beside that file.
 */
@EnabledIfSystemProperty(named = SampleCapture.TARGET, matches = ".+\\.redis")
class EncryptedSampleCapture {

	/** The sample's key, which is the bytes 0 to 31. */
	static final String KEY = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";

	static final String[] SETTINGS = { "chicory.encryption.keys=" + KEY, "chicory.limits.model.concurrency=1" };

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
		this.environment.leaveOutboxRows(SETTINGS, TaskCall.of(Shop::echo, "secret row").withId("row"));
		try (FaultyProxy proxy = new FaultyProxy(this.environment.redis)) {
			App worker = shop(proxy.url()).set("chicory.worker.queue=default,flows").start();
			leaveResults();
			leaveWorkflows();
			enqueueAndAwait(TaskState.RETRY, "retrying", TaskCall.of(Shop::flaky, 2));
			await().until(() -> this.producer.admin().task("retrying").orElseThrow().attempts().size() == 2);
			enqueue("leased", TaskCall.of(Shop::stall, "secret leased"));
			worker.bean(Shop.class).stalled.awaitCallers(1);
			proxy.goDown();
		}
		leaveWaitingTasks();
		this.environment.dump(0, file);
		this.environment.dumpOutbox(SampleEnvironment.outboxOf(file));
	}

	private void leaveResults() {
		enqueueAndAwait(TaskState.SUCCESS, "succeeded",
				TaskCall.of(Shop::describe, Shop.ORDER).withHeader("tenant", "secret tenant"));
		enqueueAndAwait(TaskState.SUCCESS, "void", TaskCall.of(Shop::nothing));
		enqueueAndAwait(TaskState.DEAD_LETTERED, "dead", TaskCall.of(Shop::fragile, "secret dead"));
	}

	private void leaveWorkflows() {
		enqueueAndAwait(TaskState.WAITING, "listening", TaskCall.of(Shop::shipper));
		enqueueAndAwait(TaskState.WAITING, "asking", TaskCall.of(Shop::payer, true)).approve("pay", "clerk",
				"secret reason");
		enqueueAndAwait(TaskState.WAITING, "parent", TaskCall.of(Shop::parent));
		await().until(() -> this.producer.admin().task("parent").orElseThrow().steps().get(0).arrived() == 1);
	}

	private void leaveWaitingTasks() {
		enqueue("described",
				TaskCall.of(Shop::describe, Shop.ORDER)
					.withHeader("tenant", "secret tenant")
					.withFairnessKey("acme")
					.withExpiry(Shop.CENTURY)
					.withTimeout(Duration.ofMinutes(1))
					.unique());
		enqueue("limited", TaskCall.of(Shop::export, "secret limited").withLimitKey("acme").withCost(3));
		enqueue("forewarned", TaskCall.of(Shop::shipper)).signal("address", "secret address");
		this.producer.admin()
			.schedules()
			.every("often", Shop.SOON,
					TaskCall.of(Shop::tick, "secret interval").withHeader("tenant", "secret tenant"));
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
