/**
 * Implements the transactional outbox with Spring JDBC. Tasks that are enqueued in a
 * transaction are written to a table in that transaction, and a relay sends the rows that
 * the normal send after the commit did not deliver.
 */
@NullMarked
package io.chicory.internal.outbox;

import org.jspecify.annotations.NullMarked;
