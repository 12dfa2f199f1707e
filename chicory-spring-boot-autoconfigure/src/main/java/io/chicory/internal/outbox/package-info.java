/**
 * The transactional outbox, for applications that have Spring JDBC.
 */
@NullMarked
package io.chicory.internal.outbox;

import org.jspecify.annotations.NullMarked;
