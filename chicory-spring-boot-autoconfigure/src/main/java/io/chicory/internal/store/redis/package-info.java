/**
 * The stores on Redis 6.2 and later. Each change of state is one Lua script, kept beside
 * these classes as a resource.
 */
@NullMarked
package io.chicory.internal.store.redis;

import org.jspecify.annotations.NullMarked;
