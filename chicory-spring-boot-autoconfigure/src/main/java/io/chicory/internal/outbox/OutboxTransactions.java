package io.chicory.internal.outbox;

import javax.sql.DataSource;

import org.springframework.jdbc.datasource.ConnectionHolder;
import org.springframework.jdbc.datasource.SimpleConnectionHandle;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * The transactions of one data source.
 */
@SuppressWarnings("serial")
final class OutboxTransactions extends JdbcTransactionManager {

	OutboxTransactions(DataSource dataSource) {
		super(dataSource);
	}

	/**
	 * Tells whether this thread has a JDBC or JPA transaction here. Having a connection
	 * is not enough: Spring also lends one for the length of another data source's
	 * transaction, and never commits it.
	 */
	boolean isTransactionActive() {
		// JPA does not mark its connection as in a transaction, but has a handle of its
		// own.
		return TransactionSynchronizationManager.getResource(obtainDataSource()) instanceof ConnectionHolder holder
				&& (isExistingTransaction(doGetTransaction())
						|| !(holder.getConnectionHandle() instanceof SimpleConnectionHandle));
	}

}
