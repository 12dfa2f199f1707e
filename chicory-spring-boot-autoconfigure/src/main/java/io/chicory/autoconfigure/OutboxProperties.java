package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;

import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * The properties under {@code chicory.outbox}.
 *
 * @param enabled Whether a call inside a transaction is written to a table in that
 * transaction, so that no crash after the commit can lose it. Needs Spring JDBC.
 * @param table Name of the table, with its schema if need be.
 * @param initializeSchema Whether to create the table at start-up, unless it is there.
 * The script is for PostgreSQL and H2.
 * @param pollInterval How often each instance looks for rows that a crash or an outage
 * has left.
 */
record OutboxProperties(@DefaultValue("false") boolean enabled, @DefaultValue("chicory_outbox") String table,
		@DefaultValue("false") boolean initializeSchema,
		@DefaultValue("5s") @DurationUnit(ChronoUnit.SECONDS) Duration pollInterval) {

	OutboxProperties {
		PropertyChecks.check("outbox.table", table, table.matches("([A-Za-z_]\\w{0,62}\\.)?[A-Za-z_]\\w{0,62}"),
				"a name of letters, digits and underscores, which a schema and a dot may precede");
		PropertyChecks.between("outbox.poll-interval", pollInterval, Duration.ofMillis(10), Duration.ofHours(1));
	}

}
