package io.chicory.format;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;

import io.lettuce.core.Range;
import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.Backoff;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Captures a new folder of stored-format samples under {@code api}, and runs only when
 * {@code -Dformat.capture} names the folder. It drives Chicory into every state that can
 * be stored, disconnects the workers as a crash would, and dumps Redis and the outbox
 * table.
 */
@EnabledIfSystemProperty(named = SampleCapture.TARGET, matches = "[^/]+")
class SampleCapture {

	static final String TARGET = "format.capture";

	private static final String[] SETTINGS = { "shop.troubled=true", "chicory.worker.concurrency=16",
			"chicory.worker.heartbeat-ttl=1h", "chicory.worker.heartbeat-interval=1s", "chicory.limits.model.rate=2",
			"chicory.limits.model.cost=100", "chicory.limits.model.per=30s" };

	private final SampleEnvironment environment = new SampleEnvironment();

	private final RedisCommands<String, String> redis = this.environment.redis.commands();

	private App producer;

	@AfterEach
	void close() {
		this.environment.close();
	}

	@Test
	void capture() throws IOException {
		Path folder = SampleEnvironment.API.resolve(System.getProperty(TARGET));
		assertThat(folder).as("Samples are frozen, so a capture needs a new folder").doesNotExist();
		try (FaultyProxy worker = new FaultyProxy(this.environment.redis);
				FaultyProxy relay = new FaultyProxy(this.environment.redis);
				FaultyProxy apart = new FaultyProxy(this.environment.redis)) {
			leaveFollowUpsAndPendingResults(apart);
			this.producer = this.environment.withSharedDatabase(this.environment.redis.url(), Shop.class)
				.set(SETTINGS)
				.producerOnly()
				.start();
			App sender = this.environment
				.withSharedDatabase(relay.url(), Shop.class, SampleEnvironment.DatabaseConfiguration.class)
				.set(SETTINGS)
				.set(this.environment.outbox())
				.set("chicory.outbox.poll-interval=1h")
				.producerOnly()
				.start();
			long start = System.nanoTime();
			App working = this.environment.withSharedDatabase(worker.url(), Shop.class)
				.set(SETTINGS)
				.set("chicory.worker.queue=default,limited,partners,flows,paused")
				.start();
			leaveResults();
			leaveDeadLetters();
			leaveUnknownTaskInPausedQueue();
			leaveWorkflows();
			leaveLimitedTasks();
			leaveOutboxRows(sender, relay);
			leaveSchedules();
			leaveRunningTasks(working);
			worker.goDown();
			leaveWaitingTasks();
			leaveUniqueKeyOwners();
			assertThat(Duration.ofNanos(System.nanoTime() - start)).as("Nothing may fall due during a capture")
				.isLessThan(Shop.SOON);
			write(folder);
		}
	}

	private void leaveFollowUpsAndPendingResults(FaultyProxy proxy) {
		App app = this.environment.withSeparateBackend(proxy.url(), Shop.class)
			.set(SETTINGS)
			.set("chicory.worker.use-dead-letter-queue=false")
			.start();
		app.failureOf(TaskCall.of(Shop::fragile, "failed").withId("failed"));
		// Redis stores the child's settlement, and the worker dies before the reply.
		proxy.dropReplyTo("last words", proxy::goDown);
		app.admin().pauseQueue("default");
		TaskHandle<String> elder = app.enqueue(TaskCall.of(Shop::elder).withId("elder"));
		await().until(() -> elder.state() == TaskState.WAITING);
		this.environment.withSeparateBackend(this.environment.redis.url()).start().admin().resumeQueue("default");
		await().until(() -> proxy.droppedReplies() == 1);
		try (RedisDump broker = new RedisDump(this.environment.redis, 1)) {
			assertThat(broker.keys()).contains("chicory:errands:{default}", "chicory:outcomes:{default}");
		}
	}

	private void leaveResults() {
		enqueueAndAwait(TaskState.SUCCESS, "succeeded", TaskCall.of(Shop::describe, Shop.ORDER));
		enqueueAndAwait(TaskState.SUCCESS, "void", TaskCall.of(Shop::nothing));
		enqueueAndAwait(TaskState.SUCCESS, "recovered", TaskCall.of(Shop::flaky, 1));
		enqueueAndAwait(TaskState.SCHEDULED, "cancelled", TaskCall.of(Shop::echo, "cancelled").withDelay(Shop.CENTURY))
			.cancel();
		enqueueAndAwait(TaskState.WAITING, "shipped", TaskCall.of(Shop::shipper)).signal("address", "Oslo");
		awaitState("shipped", TaskState.SUCCESS);
	}

	private void leaveDeadLetters() {
		enqueueAndAwait(TaskState.DEAD_LETTERED, "dead",
				TaskCall.of(Shop::fragile, "dead").withPriority(Priority.HIGH));
		enqueueAndAwait(TaskState.DEAD_LETTERED, "guardian", TaskCall.of(Shop::guardian));
		this.redis.xadd("chicory:stream:default", "task_id", "unreadable", "data", "not JSON");
		for (int twin = 0; twin < 2; twin++) {
			this.redis.xadd("chicory:stream:default", "data",
					"{\"id\": \"twin\", \"name\": \"fragile\", \"args\": [\"twin\"]}");
		}
		this.producer.awaitDeadLetters(5);
	}

	private void leaveUnknownTaskInPausedQueue() {
		enqueueAndAwait(TaskState.SCHEDULED, "unknown", TaskCall.named("newcomer", "unknown").withQueue("paused"));
		this.producer.admin().pauseQueue("paused");
		await().until(() -> this.redis.xrange("chicory:stream:paused", Range.unbounded())
			.stream()
			.anyMatch((entry) -> entry.getBody().containsKey("unknown_since")));
	}

	private void leaveWorkflows() {
		enqueueAndAwait(TaskState.WAITING, "sleeping", TaskCall.of(Shop::sleeper));
		enqueueAndAwait(TaskState.WAITING, "listening", TaskCall.of(Shop::shipper));
		enqueueAndAwait(TaskState.WAITING, "asking", TaskCall.of(Shop::payer, true)).approve("pay", "clerk",
				"Within budget");
		enqueueAndAwait(TaskState.WAITING, "lapsing", TaskCall.of(Shop::payer, false));
		enqueueAndAwait(TaskState.WAITING, "parent", TaskCall.of(Shop::parent));
		await().until(() -> this.producer.admin().task("parent").orElseThrow().steps().get(0).arrived() == 1);
	}

	private void leaveLimitedTasks() {
		enqueueAndAwait(TaskState.SUCCESS, "use-1", TaskCall.of(Shop::ask, "use-1").withCost(40));
		enqueueAndAwait(TaskState.SUCCESS, "use-2", TaskCall.of(Shop::ask, "use-2").withCost(20));
		enqueue("over-rate", TaskCall.of(Shop::ask, "over-rate").withCost(10));
		enqueueAndAwait(TaskState.STARTED, "admitted", TaskCall.of(Shop::export, "admitted").withLimitKey("acme"));
		enqueue("parked-low", TaskCall.of(Shop::export, "parked-low").withLimitKey("acme").withPriority(Priority.LOW));
		enqueue("parked-2", TaskCall.of(Shop::export, "parked-2").withLimitKey("acme"));
		enqueue("parked-1", TaskCall.of(Shop::export, "parked-1").withLimitKey("acme"));
		enqueue("delayed-limited",
				TaskCall.of(Shop::export, "delayed-limited").withLimitKey("other").withDelay(Shop.SOON));
		enqueueAndAwait(TaskState.RETRY, "backing-off", TaskCall.of(Shop::notifyPartner));
	}

	private void leaveOutboxRows(App sender, FaultyProxy proxy) {
		TransactionTemplate transaction = new TransactionTemplate(sender.bean(PlatformTransactionManager.class));
		transaction.executeWithoutResult((status) -> sender.enqueue(TaskCall.of(Shop::echo, "row-gone")));
		await().until(() -> this.redis.ttl("chicory:tokens:default") < Duration.ofDays(1).toSeconds());
		// Redis stores this task, but the sender never gets the reply. The task's id does
		// not prevent a duplicate, because the id is not caller-assigned.
		proxy.dropReplyTo("row-sent", proxy::goDown);
		awaitState(transaction.execute((status) -> sender.enqueue(TaskCall.of(Shop::echo, "row-sent"))).id(),
				TaskState.SUCCESS);
		transaction.executeWithoutResult((status) -> sender.tasks()
			.enqueueAll(List.of(TaskCall.of(Shop::echo, "row-plain"),
					TaskCall.of(Shop::echo, "row-taken-id").withId("void"),
					TaskCall.of(Shop::echo, "row-delayed")
						.withId("row-delayed")
						.withDelay(Shop.CENTURY)
						.withPriority(Priority.HIGH)
						.unique("row"),
					TaskCall.of(Shop::echo, "row-eta").withId("row-eta").withEta(Instant.now().plus(Shop.CENTURY)),
					TaskCall.of(Shop::export, "row-limited").withId("row-limited").withLimitKey("rows"))));
	}

	private void leaveSchedules() {
		TaskSchedules schedules = this.producer.bean(TaskSchedules.class);
		schedules.every("often", Shop.SOON, TaskCall.of(Shop::tick, "interval"));
		schedules.cron("nightly", "0 0 3 * * *", ZoneId.of("Europe/Berlin"),
				TaskCall.of(Shop::tick, "cron").withPriority(Priority.LOW), Overlap.ALLOW, Missed.SKIP);
		schedules.pause("nightly");
		schedules.trigger("nightly").get(TestTimeout.WAIT);
		schedules.every("limited", Shop.CENTURY,
				TaskCall.of(Shop::export, "scheduled-limited").withLimitKey("schedules"), Overlap.SKIP, Missed.RUN_ALL);
	}

	private void leaveRunningTasks(App worker) {
		enqueueAndAwait(TaskState.RETRY, "retrying", TaskCall.of(Shop::flaky, 2));
		await().until(() -> this.producer.admin().task("retrying").orElseThrow().attempts().size() == 2);
		enqueue("leased", TaskCall.of(Shop::stall, "leased"));
		enqueue("started", TaskCall.of(Shop::stallOnce, "started"));
		enqueue("packing", TaskCall.of(Shop::packer));
		worker.bean(Shop.class).stalled.awaitCallers(4);
		await().until(
				() -> this.producer.admin().history("default").stream().anyMatch((period) -> period.succeeded() > 0));
		await().until(
				() -> this.producer.admin().workers().stream().anyMatch((heartbeat) -> heartbeat.activeTasks() == 4));
		enqueueAndAwait(TaskState.SCHEDULED, "postponed", TaskCall.named("newcomer", "postponed"));
	}

	private void leaveWaitingTasks() {
		for (Priority priority : List.of(Priority.LOW, Priority.NORMAL, Priority.HIGH)) {
			String id = "ready-" + priority.name().toLowerCase(Locale.ROOT);
			enqueue(id, TaskCall.of(Shop::echo, id).withPriority(priority));
		}
		enqueue("described", TaskCall.of(Shop::describe, Shop.ORDER).withHeader("tenant", "acme"));
		enqueue("timed", TaskCall.of(Shop::hang).withTimeout(Duration.ofMillis(50)));
		RetryPolicy policy = RetryPolicy.defaults()
			.withMaxRetries(4)
			.withBackoff(Backoff.LINEAR)
			.withDelay(Duration.ofMillis(20))
			.withMaxDelay(Duration.ofMillis(70));
		enqueue("policy", TaskCall.of(Shop::refuse, "policy").withRetry(policy));
		enqueue("retry-on", TaskCall.of(Shop::refuse, "retry-on")
			.withRetry(policy.withRetryOn(IOException.class).withJitter(true)));
		enqueue("ignore-on",
				TaskCall.of(Shop::refuse, "ignore-on").withRetry(policy.withIgnoreOn(IllegalStateException.class)));
		enqueue("delayed", TaskCall.of(Shop::echo, "delayed").withDelay(Shop.SOON).withPriority(Priority.HIGH));
		enqueue("distant", TaskCall.of(Shop::echo, "distant").withDelay(Shop.CENTURY).withPriority(Priority.LOW));
		enqueue("forewarned", TaskCall.of(Shop::shipper)).signal("address", "Lima");
		// These entries are written as a program other than Chicory would write them.
		this.redis.xadd("chicory:stream:default", "task_id", "foreign", "data",
				"{\"id\": \"foreign\", \"name\": \"echo\", \"kwargs\": {\"text\": \"foreign\"}, \"v\": 1, \"colour\": \"red\"}");
		this.redis.xadd("chicory:stream:default", "task_id", "foreign-eta", "data",
				"{\"id\": \"foreign-eta\", \"name\": \"echo\", \"args\": [\"foreign-eta\"], \"eta\": \"2126-01-01T00:00:00\"}");
		this.redis.zadd("chicory:delayed:default", (double) Instant.now().getEpochSecond(),
				"{\"id\": \"whole\", \"name\": \"echo\", \"args\": [\"whole\"]}");
	}

	private void leaveUniqueKeyOwners() {
		this.producer.enqueue(TaskCall.of(Shop::echo, "unique-key").unique("order 7"));
		this.producer.enqueue(TaskCall.of(Shop::describe, Shop.ORDER).unique().withId("unique-arguments"));
		this.producer.enqueue(TaskCall.of(Shop::echo, "replaced").debounce("kept", Shop.SOON));
		this.producer.enqueue(TaskCall.of(Shop::echo, "debounced").debounce("kept", Shop.SOON));
		this.producer.enqueue(TaskCall.of(Shop::echo, "to be replaced").debounce("open", Shop.CENTURY));
	}

	private TaskHandle<?> enqueue(String id, TaskCall<?> call) {
		return this.producer.enqueue(call.withId(id));
	}

	private TaskHandle<?> enqueueAndAwait(TaskState state, String id, TaskCall<?> call) {
		TaskHandle<?> handle = enqueue(id, call);
		awaitState(id, state);
		return handle;
	}

	private void awaitState(String id, TaskState state) {
		await().untilAsserted(() -> assertThat(this.producer.admin().handle(id).state()).as(id).isEqualTo(state));
	}

	private void write(Path folder) throws IOException {
		Files.createDirectory(folder);
		for (int number = 0; number < SampleEnvironment.DATABASES.size(); number++) {
			this.environment.dump(number, folder.resolve(SampleEnvironment.DATABASES.get(number)));
		}
		this.environment.dumpOutbox(folder.resolve(SampleEnvironment.OUTBOX));
	}

}
