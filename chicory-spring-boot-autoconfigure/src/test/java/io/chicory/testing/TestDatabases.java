package io.chicory.testing;

import java.sql.DriverManager;
import java.util.function.Supplier;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import org.h2.tools.Server;

import org.springframework.util.function.SingletonSupplier;
import org.springframework.util.function.ThrowingSupplier;

/**
 * Starts the PostgreSQL and H2 servers that tests share, and returns their JDBC URLs.
 * Both listen on loopback, so a forked JVM can use them too.
 */
public final class TestDatabases {

	private static final Supplier<String> POSTGRESQL = SingletonSupplier
		.of(ThrowingSupplier.of(() -> EmbeddedPostgres.builder().start().getJdbcUrl("postgres", "postgres")));

	private static final Supplier<String> H2 = SingletonSupplier.of(ThrowingSupplier.of(() -> {
		// The server takes only local connections, and only for a database that exists.
		DriverManager.getConnection("jdbc:h2:mem:shared;DB_CLOSE_DELAY=-1", "sa", "").close();
		return "jdbc:h2:tcp://127.0.0.1:"
				+ Server.createTcpServer("-tcpPort", Integer.toString(TestRedis.freePort()), "-tcpDaemon")
					.start()
					.getPort()
				+ "/mem:shared;USER=sa";
	}));

	private TestDatabases() {
	}

	public static String postgresql() {
		return POSTGRESQL.get();
	}

	public static String h2() {
		return H2.get();
	}

}
