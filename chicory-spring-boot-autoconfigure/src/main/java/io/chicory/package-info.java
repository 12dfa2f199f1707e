/**
 * Declare tasks with {@link io.chicory.ChicoryTask} and enqueue them with
 * {@link io.chicory.TaskClient}.
 */
@NullMarked
package io.chicory;

import org.jspecify.annotations.NullMarked;
