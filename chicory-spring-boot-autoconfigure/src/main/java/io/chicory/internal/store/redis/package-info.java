/**
 * Implements the broker and the result backend on Redis 6.2 and later. Each change of
 * state is one atomic Lua script. The scripts are resources in this package's {@code lua}
 * folder, grouped by feature, and each is loaded by the one class that calls it.
 */
@NullMarked
package io.chicory.internal.store.redis;

import org.jspecify.annotations.NullMarked;
