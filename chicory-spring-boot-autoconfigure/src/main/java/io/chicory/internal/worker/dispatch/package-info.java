/**
 * Fetches tasks from the broker, hands them to task threads, renews their leases and
 * sends their settlements back. Start at
 * {@link io.chicory.internal.worker.dispatch.Dispatcher}, which states the threading
 * rules.
 * <p>
 * A parameter named {@code now} is a {@link java.lang.System#nanoTime()} value. The
 * classes that make decisions never read the clock, so they can be tested without one.
 */
@NullMarked
package io.chicory.internal.worker.dispatch;

import org.jspecify.annotations.NullMarked;
