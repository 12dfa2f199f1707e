package io.chicory.internal.outbox;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

import javax.sql.DataSource;

import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.ResultSetExtractor;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import org.springframework.jdbc.datasource.init.ScriptException;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryException;
import io.chicory.internal.store.Broker;
import io.chicory.internal.support.Utf8;

/**
 * Runs the SQL that creates the outbox table and inserts, reads and deletes its rows.
 * Reads take no locks, because the broker ignores a row that is sent twice.
 */
public final class OutboxTable {

	private static final String DEFAULT_TABLE = "chicory_outbox";

	private static final int MAX_ROWS = 500;

	private final JdbcTemplate jdbc;

	private final OutboxTransactions transactions;

	// Runs the statements that are not part of an application's transaction. They must
	// commit even if the pool has auto-commit turned off.
	private final TransactionTemplate ownTransaction;

	private final String table;

	/**
	 * Creates an accessor for a table, without connecting to the database.
	 * @param table the table's name, which the caller has checked to be safe in SQL
	 */
	public OutboxTable(DataSource dataSource, String table) {
		this.jdbc = new JdbcTemplate(dataSource);
		this.transactions = new OutboxTransactions(dataSource);
		this.ownTransaction = new TransactionTemplate(this.transactions);
		this.table = table;
	}

	/**
	 * Creates the table if it does not exist.
	 */
	public void create() {
		try {
			String schema = new ClassPathResource("io/chicory/outbox-schema.sql")
				.getContentAsString(StandardCharsets.UTF_8);
			String script = schema.replace(DEFAULT_TABLE + "_task", this.table.replace('.', '_') + "_task")
				.replaceAll("\\b" + DEFAULT_TABLE + "\\b", this.table);
			this.ownTransaction.executeWithoutResult(
					(status) -> new ResourceDatabasePopulator(new ByteArrayResource(Utf8.bytes(script)))
						.execute(Objects.requireNonNull(this.jdbc.getDataSource())));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		catch (ScriptException ex) {
			// When two instances create the table at the same moment, one may fail. That
			// is harmless if the table can be read afterwards.
			try {
				findQueue("");
			}
			catch (DataAccessException missing) {
				throw ex;
			}
		}
	}

	/**
	 * Adds rows in this thread's transaction.
	 */
	void insert(List<OutboxRow> rows) {
		if (!this.transactions.isTransactionActive()
				|| Boolean.TRUE.equals(this.jdbc.execute((ConnectionCallback<Boolean>) Connection::getAutoCommit))) {
			throw new ChicoryException(
					"This transaction is not on the outbox's DataSource, so its calls would not commit with it. Enqueue in a JDBC or JPA transaction of the primary DataSource.");
		}
		this.jdbc.batchUpdate(
				"insert into " + this.table + " (token, task_id, queue, options, message) values (?, ?, ?, ?, ?)",
				rows.stream()
					.map((row) -> new Object[] { row.token(), row.taskId(), row.queue(), row.options(), row.message() })
					.toList());
	}

	/**
	 * Removes rows, in this thread's transaction if it has one.
	 */
	void delete(List<String> tokens) {
		this.jdbc.batchUpdate("delete from " + this.table + " where token = ?",
				tokens.stream().map((token) -> new Object[] { token }).toList());
	}

	// The tokens are sorted, so that two instances that delete the same rows lock them in
	// the same order and cannot deadlock.
	void deleteAndCommit(List<String> tokens) {
		this.ownTransaction.executeWithoutResult((status) -> delete(tokens.stream().sorted().toList()));
	}

	/**
	 * Reads the oldest rows after a row id, up to about the size of one batch.
	 * @param skippedQueues the queues whose rows are left out
	 */
	List<OutboxRow> readAfter(long rowId, Set<String> skippedQueues) {
		return Objects.requireNonNull(this.ownTransaction.execute((status) -> this.jdbc.query((connection) -> {
			PreparedStatement statement = connection
				.prepareStatement("select id, token, task_id, queue, options, message from " + this.table
						+ " where id > ?" + " and queue <> ?".repeat(skippedQueues.size()) + " order by id");
			int parameter = 1;
			statement.setLong(parameter, rowId);
			for (String queue : skippedQueues) {
				statement.setString(++parameter, queue);
			}
			statement.setMaxRows(MAX_ROWS);
			statement.setFetchSize(16);
			return statement;
		}, (ResultSetExtractor<List<OutboxRow>>) OutboxTable::read)));
	}

	private static List<OutboxRow> read(ResultSet result) throws SQLException {
		List<OutboxRow> rows = new ArrayList<>();
		long bytes = 0;
		while (bytes < Broker.MAX_BATCH_BYTES && result.next()) {
			OutboxRow row = new OutboxRow(result.getLong(1), result.getString(2), result.getString(3),
					result.getString(4), result.getString(5), result.getBytes(6));
			rows.add(row);
			bytes += row.message().length;
		}
		return rows;
	}

	Optional<String> findQueue(String taskId) {
		return Objects.requireNonNull(this.ownTransaction
			.execute((status) -> this.jdbc.query("select queue from " + this.table + " where task_id = ?",
					(result, row) -> result.getString(1), taskId)))
			.stream()
			.findFirst();
	}

}
