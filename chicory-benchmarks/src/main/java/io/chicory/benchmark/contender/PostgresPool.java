package io.chicory.benchmark.contender;

import java.util.Objects;

import com.zaxxer.hikari.HikariDataSource;

import org.springframework.jdbc.core.JdbcTemplate;

/**
 * Pools the PostgreSQL connections of the db-scheduler and JobRunr contenders. The pool
 * has a connection for every thread, so no thread waits for one.
 */
final class PostgresPool implements AutoCloseable {

	final HikariDataSource pool = new HikariDataSource();

	final JdbcTemplate sql = new JdbcTemplate(this.pool);

	PostgresPool(String url) {
		this.pool.setJdbcUrl(url + "&reWriteBatchedInserts=true");
		this.pool.setMaximumPoolSize(Contender.CONCURRENCY + 4);
	}

	long count(String table) {
		return Objects.requireNonNull(this.sql.queryForObject("select count(*) from " + table, Long.class));
	}

	boolean hasRows(String query) {
		return !this.sql.queryForList(query + " limit 1").isEmpty();
	}

	@Override
	public void close() {
		this.pool.close();
	}

}
