package io.chicory.format;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Provides a private Redis and an in-memory SQL database for the stored-format tests,
 * loads the samples into them, and configures {@link Shop} applications that use them.
 */
final class SampleEnvironment implements AutoCloseable {

	static final Path API = Path.of("..", "api");

	/** The sample file of each Redis database, indexed by the database's number. */
	static final List<String> DATABASES = List.of("together.redis", "apart-broker.redis", "apart-backend.redis");

	static final String OUTBOX = "outbox.sql";

	final TestRedis redis = TestRedis.start();

	private final String jdbcUrl = "jdbc:h2:mem:" + UUID.randomUUID();

	// An in-memory database lasts as long as this connection.
	private final SingleConnectionDataSource database = new SingleConnectionDataSource(this.jdbcUrl, "sa", "", true);

	private final Apps apps = new Apps();

	/** Starts an environment that holds the samples of a format. */
	static SampleEnvironment loadedWith(String format) throws IOException {
		SampleEnvironment environment = new SampleEnvironment();
		try {
			for (int number = 0; number < DATABASES.size(); number++) {
				try (RedisDump dump = new RedisDump(environment.redis, number)) {
					dump.load(API.resolve(format).resolve(DATABASES.get(number)));
				}
			}
			environment.loadOutbox(API.resolve(format).resolve(OUTBOX));
			return environment;
		}
		catch (IOException | RuntimeException ex) {
			environment.close();
			throw ex;
		}
	}

	/**
	 * Writes a Redis database to a sample file, without the reply caches and the host's
	 * name.
	 */
	void dump(int database, Path file) throws IOException {
		try (RedisDump dump = new RedisDump(this.redis, database)) {
			String commands = dump.keys()
				.stream()
				.filter((key) -> !key.startsWith("chicory:memo:"))
				.map(dump::dump)
				.collect(Collectors.joining("\n"));
			Files.writeString(file, commands.replaceAll("\"hostname\":\"[^\"]*\"", "\"hostname\":\"worker.example\""));
		}
	}

	/** Writes the outbox's table and its rows to a sample file. */
	void dumpOutbox(Path file) throws IOException {
		List<String> rows = jdbc()
			.query("select token, task_id, queue, options, message from chicory_outbox order by id", (row,
					number) -> "insert into chicory_outbox (token, task_id, queue, options, message) values ('%s', '%s', '%s', '%s', cast('%s' as bytea));\n"
						.formatted(row.getString(1), row.getString(2), row.getString(3), row.getString(4),
								new String(row.getBytes(5), StandardCharsets.UTF_8)));
		Files.writeString(file,
				new ClassPathResource("io/chicory/outbox-schema.sql").getContentAsString(StandardCharsets.UTF_8) + "\n"
						+ String.join("", rows));
	}

	/** Returns the outbox's sample that belongs to a sample of Redis. */
	static Path outboxOf(Path sample) {
		return sample.resolveSibling(sample.getFileName().toString().replace(".redis", ".sql"));
	}

	/** Loads a sample of Redis into database 0. */
	void load(Path sample) throws IOException {
		try (RedisDump dump = new RedisDump(this.redis, 0)) {
			dump.load(sample);
		}
	}

	void loadOutbox(Path file) throws IOException {
		jdbc().execute(Files.readString(file));
	}

	/**
	 * Commits calls while their application cannot reach Redis, so that they stay in the
	 * outbox.
	 */
	void leaveOutboxRows(String[] settings, TaskCall<?>... calls) throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(this.redis)) {
			App sender = withSharedDatabase(proxy.url(), Shop.class, DatabaseConfiguration.class).set(settings)
				.set(outbox())
				.set("chicory.outbox.poll-interval=1h")
				.producerOnly()
				.start();
			proxy.goDown();
			new TransactionTemplate(sender.bean(PlatformTransactionManager.class))
				.executeWithoutResult((status) -> sender.tasks().enqueueAll(List.of(calls)));
		}
	}

	void awaitEmptyOutbox() {
		await().until(() -> jdbc().queryForList("select id from chicory_outbox").isEmpty());
	}

	/**
	 * Waits until every key except the given keys has an expiry or is an empty stream.
	 * Then checks that the keys that the workers have written are documented too.
	 */
	void assertNothingIsLeft(int database, String... lasting) {
		try (RedisDump dump = new RedisDump(this.redis, database)) {
			await().untilAsserted(
					() -> assertThat(dump.keys()).filteredOn((key) -> !dump.expires(key) && !dump.isEmpty(key))
						.containsExactlyInAnyOrder(lasting));
			DocumentedKeys.assertDocumented(dump.keys()
				.stream()
				.map((key) -> dump.type(key).replace("zset", "sorted set") + " " + key.substring("chicory:".length()))
				.filter((key) -> !key.startsWith("none "))
				.toList());
		}
	}

	JdbcTemplate jdbc() {
		return new JdbcTemplate(this.database);
	}

	/** Configures an application whose broker and result backend share database 0. */
	Apps.Builder withSharedDatabase(String url, Class<?>... beans) {
		return this.apps.with(beans)
			.set("spring.application.name=shop", "chicory.broker.redis.url=" + url,
					"chicory.broker.redis.key-prefix=chicory", "chicory.limits.tenant.concurrency=1",
					"chicory.limits.partner.concurrency=5");
	}

	/**
	 * Configures an application that uses hash tags, with its broker in database 1 and
	 * its result backend in database 2.
	 */
	Apps.Builder withSeparateBackend(String url, Class<?>... beans) {
		return withSharedDatabase(url + "/1", beans).set("chicory.broker.redis.hash-tags=true",
				"chicory.backend.redis.url=" + url + "/2");
	}

	/**
	 * Returns the properties for an application that has {@link DatabaseConfiguration}.
	 */
	String[] outbox() {
		return new String[] { "spring.datasource.url=" + this.jdbcUrl, "spring.datasource.username=sa",
				"chicory.outbox.enabled=true", "chicory.outbox.initialize-schema=true" };
	}

	@Override
	public void close() {
		this.apps.close();
		this.database.destroy();
		this.redis.close();
	}

	@Configuration(proxyBeanMethods = false)
	@ImportAutoConfiguration({ DataSourceAutoConfiguration.class, DataSourceTransactionManagerAutoConfiguration.class })
	static class DatabaseConfiguration {

	}

}
