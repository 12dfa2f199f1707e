/**
 * Runs one attempt of a task on a task thread: decodes the delivery, calls the task's
 * method, and turns its outcome into a settlement for the broker. Start at
 * {@link io.chicory.internal.worker.execution.TaskRunner}.
 */
@NullMarked
package io.chicory.internal.worker.execution;

import org.jspecify.annotations.NullMarked;
