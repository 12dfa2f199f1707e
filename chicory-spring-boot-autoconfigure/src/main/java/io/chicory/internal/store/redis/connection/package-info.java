/**
 * Connects to Redis, and routes each request to the master that owns its key.
 */
@NullMarked
package io.chicory.internal.store.redis.connection;

import org.jspecify.annotations.NullMarked;
