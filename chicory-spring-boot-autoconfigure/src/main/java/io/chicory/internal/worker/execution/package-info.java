/**
 * Runs one attempt of a task.
 */
@NullMarked
package io.chicory.internal.worker.execution;

import org.jspecify.annotations.NullMarked;
