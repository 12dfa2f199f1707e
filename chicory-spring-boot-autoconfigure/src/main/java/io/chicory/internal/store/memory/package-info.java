/**
 * Implements the broker and the result backend in one JVM's memory, for tests and for
 * trying Chicory without Redis. These stores pass the same contract tests as the Redis
 * stores, and lose everything when the JVM ends. Start reading at {@link MemoryBroker}
 * and {@link MemoryQueue}.
 */
@NullMarked
package io.chicory.internal.store.memory;

import org.jspecify.annotations.NullMarked;
