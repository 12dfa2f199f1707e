/**
 * Fetching, running and settling tasks. One thread, the
 * {@link io.chicory.internal.worker.Dispatcher}'s, owns the leases and talks to the
 * broker; task threads decode, run and decide, and report back to it.
 */
@NullMarked
package io.chicory.internal.worker;

import org.jspecify.annotations.NullMarked;
