/**
 * Connects to Redis, and sends each request to the master that serves its key.
 * <p>
 * The Redis stores call {@link RedisServer}. Its {@link Router} looks the key's master up
 * in the {@link Topology} (standalone, Sentinel or Cluster), and sends the request over
 * that node's {@link ManagedConnection}.
 */
@NullMarked
package io.chicory.internal.store.redis.connection;

import org.jspecify.annotations.NullMarked;
