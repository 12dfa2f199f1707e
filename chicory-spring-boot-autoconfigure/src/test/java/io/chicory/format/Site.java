package io.chicory.format;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

/** A Redis and a database of their own, and the {@link Shop}'s applications on them. */
final class Site implements AutoCloseable {

	static final Path API = Path.of("..", "api");

	/** The file of each Redis database, by its number. */
	static final List<String> DATABASES = List.of("together.redis", "apart-broker.redis", "apart-backend.redis");

	static final String OUTBOX = "outbox.sql";

	final TestRedis redis = TestRedis.start();

	private final String jdbcUrl = "jdbc:h2:mem:" + UUID.randomUUID();

	// An in-memory database lasts as long as this connection.
	private final SingleConnectionDataSource database = new SingleConnectionDataSource(this.jdbcUrl, "sa", "", true);

	private final Apps apps = new Apps();

	/** Starts a site that holds a format's samples. */
	static Site of(String format) throws IOException {
		Site site = new Site();
		try {
			for (int number = 0; number < DATABASES.size(); number++) {
				try (RedisText text = new RedisText(site.redis, number)) {
					text.load(API.resolve(format).resolve(DATABASES.get(number)));
				}
			}
			site.jdbc().execute(Files.readString(API.resolve(format).resolve(OUTBOX)));
			return site;
		}
		catch (IOException | RuntimeException ex) {
			site.close();
			throw ex;
		}
	}

	JdbcTemplate jdbc() {
		return new JdbcTemplate(this.database);
	}

	/** Describes an application whose broker and backend share database 0. */
	Apps.Builder together(String url, Class<?>... beans) {
		return this.apps.with(beans)
			.set("spring.application.name=shop", "chicory.broker.redis.url=" + url,
					"chicory.broker.redis.key-prefix=chicory", "chicory.limits.tenant.concurrency=1",
					"chicory.limits.partner.concurrency=5");
	}

	/**
	 * Describes one with hash tags, its broker in database 1 and its backend in database
	 * 2.
	 */
	Apps.Builder apart(String url, Class<?>... beans) {
		return together(url + "/1", beans).set("chicory.broker.redis.hash-tags=true",
				"chicory.backend.redis.url=" + url + "/2");
	}

	/** Returns the properties for an application that has {@link Database}. */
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
	static class Database {

	}

}
