/**
 * Defines the storage interfaces that the rest of Chicory is written against. The
 * {@code redis} and {@code memory} packages implement them.
 * <ul>
 * <li>The {@link Broker} holds each task from its enqueue until it ends. The
 * {@link ResultBackend} holds the task's result afterwards.</li>
 * <li>A worker fetches a task through a {@link QueueConsumer}, as a {@link Delivery}. The
 * worker holds a {@link Lease} on the delivery, and refers to the delivery by its
 * receipt.</li>
 * <li>The worker reports what should become of the task with a {@link Settlement}.</li>
 * <li>A task with a {@link Limit} needs a permit to run. It is throttled until the bucket
 * that its {@link PermitRequest} names grants the permit.</li>
 * <li>A workflow records its steps in a {@link Journal}. It is suspended in a wait until
 * enough {@link WaitInput}s have arrived.</li>
 * </ul>
 * <p>
 * Stores treat messages and results as opaque bytes, and leave policies such as retries
 * to the worker. No store method blocks. A future may complete on an I/O thread, so the
 * code that is chained to it must not block either.
 */
@NullMarked
package io.chicory.internal.store;

import org.jspecify.annotations.NullMarked;
