package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;

import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * Binds the properties under {@code chicory.outbox}, which configure the transactional
 * outbox: a database table that holds calls until the broker has stored them.
 *
 * @param enabled Whether a call made inside a transaction is also written to a table in
 * that transaction, so that a crash after the commit cannot lose the call. Requires
 * Spring JDBC.
 * @param table Name of the outbox table, optionally qualified with a schema.
 * @param initializeSchema Whether to create the table at start-up if it does not exist.
 * The script supports PostgreSQL and H2.
 * @param pollInterval How often each instance looks for rows that a crash or an outage
 * has left unsent.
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
