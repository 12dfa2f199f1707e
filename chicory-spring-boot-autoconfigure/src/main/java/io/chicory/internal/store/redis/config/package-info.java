/**
 * Decides which Redis servers the broker and the result backend connect to, from the
 * connection properties under {@code chicory.*} and the application's own Redis
 * connection factory.
 */
@NullMarked
package io.chicory.internal.store.redis.config;

import org.jspecify.annotations.NullMarked;
