package io.chicory.internal.codec;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.TaskState;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.internal.support.Utf8;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestDatabases;
import io.chicory.testing.TestRedis;

import static io.chicory.TaskCall.named;
import static io.chicory.testing.TestTimeout.WAIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that work which was stored under one key finishes after another key has been put
 * first, and that no task data ever reaches Redis or the outbox as plain text.
 */
class KeyRotationTests {

	private static final String SECRET = "planted-secret";

	private final SecretTasks tasks = new SecretTasks();

	// On Cluster, results and outcomes also pass through pending results and follow-ups.
	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void workOfTheOldKeyFinishesUnderTheNewKeyAndNothingIsEverPlain(boolean cluster) throws Exception {
		try (TestRedis redis = cluster ? TestRedis.startCluster() : TestRedis.start();
				Socket monitor = new Socket(TestRedis.HOST, redis.port());
				Apps apps = new Apps()) {
			CompletableFuture<String> commands = record(monitor);
			String address = cluster ? "spring.data.redis.cluster.nodes=" + redis.address()
					: "spring.data.redis.port=" + redis.port();
			try (App old = this.tasks.app(apps, address, Keys.property(Keys.OLD)).start()) {
				leaveWork(old);
			}
			assertThat(dump(redis)).contains("aes1" + Keys.id(Keys.OLD)).doesNotContain(SECRET);

			List<App> workers = Stream
				.generate(() -> this.tasks.app(apps, address, Keys.property(Keys.NEW, Keys.OLD)).start())
				.limit(3)
				.toList();
			finishWork(workers.get(0));
			workers.forEach(App::close);

			App withoutOldKey = this.tasks.app(apps, address, Keys.property(Keys.NEW)).start();
			assertThat(withoutOldKey.admin().schedules().trigger("daily").get(WAIT)).isEqualTo("scheduled " + SECRET);
			assertThat(dump(redis)).contains("aes1" + Keys.id(Keys.NEW)).doesNotContain(SECRET);
			redis.commands().echo("the end");
			assertThat(commands.join()).contains("aes1" + Keys.id(Keys.OLD)).doesNotContain(SECRET);
		}
	}

	private void leaveWork(App app) {
		SecretTasks.awaitState(app.enqueue(named("signalled", SECRET).withId("signalled")), TaskState.WAITING);
		app.enqueue(named("parent", SECRET).withId("parent"));
		SecretTasks.awaitState(app.enqueue(named("flaky", SECRET).withId("flaky")), TaskState.DEAD_LETTERED);
		app.run(named("echo", "ended " + SECRET).withId("ended"));
		app.admin().schedules().every("daily", Duration.ofDays(1), named("echo", "scheduled " + SECRET));
		await().until(() -> app.admin().approvals(null, 10).size() == 1);
		app.admin().pauseQueue("default");
		for (int i = 0; i < 20; i++) {
			app.enqueue(named("echo", i).withId("ready" + i).withHeader("suffix", SECRET).withFairnessKey("t" + i % 3));
		}
		app.enqueue(named("once", SECRET).withId("delayed").withDelay(Duration.ofHours(1)));
	}

	private void finishWork(App app) {
		TaskAdmin admin = app.admin();
		admin.resumeQueue("default");
		for (int i = 0; i < 20; i++) {
			assertThat(admin.handle("ready" + i).get(WAIT)).isEqualTo(i + SECRET);
		}
		assertThat(admin.handle("ended").get(WAIT)).isEqualTo("ended " + SECRET);
		assertThat(admin.handle("delayed").runNow()).isTrue();
		assertThat(admin.handle("delayed").get(WAIT)).isEqualTo(SECRET);

		admin.handle("signalled").signal("go", "signal " + SECRET);
		assertThat(admin.handle("signalled").get(WAIT)).isEqualTo(SECRET + "|signal " + SECRET);
		assertThat(this.tasks.runs).containsOnlyOnce("step " + SECRET);

		assertThat(admin.approvals(null, 10).get(0).description()).isEqualTo("approve " + SECRET);
		admin.handle("parent").approve("ok", "ann", "reason " + SECRET);
		assertThat(admin.handle("parent").get(WAIT))
			.isEqualTo("child " + SECRET + "|broken " + SECRET + "true|reason " + SECRET);

		this.tasks.failing = false;
		assertThat(admin.replayDeadLetter("default", "flaky", true, List.of("corrected " + SECRET))).isTrue();
		assertThat(admin.handle("flaky").get(WAIT)).isEqualTo("corrected " + SECRET);
		assertThat(admin.task("flaky").orElseThrow().attempts()).extracting(TaskDetails.Attempt::errorMessage)
			.containsExactly("failed " + SECRET, "failed " + SECRET);

		// Any change of a schedule encrypts it with the first key.
		admin.schedules().resume("daily");
	}

	@Test
	void outboxRowIsEncryptedAndIsRelayedByAProcessWithoutTheKey() {
		try (Apps apps = new Apps()) {
			String[] outbox = { "spring.datasource.url=" + TestDatabases.h2(), "chicory.outbox.enabled=true",
					"chicory.outbox.initialize-schema=true", "chicory.outbox.table=encrypted_outbox",
					"chicory.outbox.poll-interval=100ms" };
			try (App producer = apps.with(TestDatabases.Jdbc.class)
				.set(outbox)
				.set(Keys.property(Keys.OLD), "chicory.broker.redis.port=" + TestRedis.freePort())
				.start()) {
				producer.bean(TransactionTemplate.class)
					.executeWithoutResult((status) -> producer
						.enqueue(named("echo", SECRET).withId("row").withHeader("suffix", SECRET).unique()));
				assertThat(producer.bean(JdbcTemplate.class)
					.<String>queryForObject("select * from encrypted_outbox",
							(row, number) -> row.getString("options") + Utf8.text(row.getBytes("message"))))
					.contains("aes1" + Keys.id(Keys.OLD))
					.doesNotContain(SECRET);
			}
			App relay = apps.with(TestDatabases.Jdbc.class).set(outbox).start();
			await().until(() -> relay.admin().queue("default").ready() == 1);
			App worker = this.tasks.app(apps, Keys.property(Keys.NEW, Keys.OLD)).start();
			assertThat(worker.admin().handle("row").get(WAIT)).isEqualTo(SECRET + SECRET);
		}
	}

	/** Records every command up to "the end", including those that scripts run. */
	private static CompletableFuture<String> record(Socket monitor) throws IOException {
		monitor.getOutputStream().write(Utf8.bytes("MONITOR\r\n"));
		BufferedReader lines = new BufferedReader(
				new InputStreamReader(monitor.getInputStream(), StandardCharsets.ISO_8859_1));
		assertThat(lines.readLine()).isEqualTo("+OK");
		return CompletableFuture.supplyAsync(() -> lines.lines()
			.takeWhile((line) -> !line.contains("\"the end\""))
			.collect(Collectors.joining("\n")), (work) -> new Thread(work).start());
	}

	private static String dump(TestRedis redis) {
		redis.commands().configSet("rdbcompression", "no");
		return redis.commands()
			.keys("*")
			.stream()
			.map((key) -> key + Utf8.text(Objects.requireNonNullElse(redis.commands().dump(key), new byte[0])))
			.collect(Collectors.joining("\n"));
	}

}
