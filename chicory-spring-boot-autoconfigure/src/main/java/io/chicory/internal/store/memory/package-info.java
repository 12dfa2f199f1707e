/**
 * The stores in one JVM's memory, for tests and trials. They keep the same contract as
 * those on Redis, and lose everything when the JVM ends.
 */
@NullMarked
package io.chicory.internal.store.memory;

import org.jspecify.annotations.NullMarked;
