package io.chicory.benchmark.contender;

import java.util.Objects;

import com.zaxxer.hikari.HikariDataSource;

import org.springframework.jdbc.core.JdbcTemplate;

/**
 * A pool of connections to PostgreSQL, with one for each thread that may want one.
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
