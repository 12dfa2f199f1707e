/**
 * Starts and stops a worker, the part of an application that runs tasks.
 * {@link io.chicory.internal.worker.WorkerSession} assembles its two halves: the
 * {@code dispatch} package talks to the broker, and the {@code execution} package runs
 * one attempt of a task on a task thread.
 */
@NullMarked
package io.chicory.internal.worker;

import org.jspecify.annotations.NullMarked;
