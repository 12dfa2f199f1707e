/**
 * Finds the {@code @ChicoryTask} methods of the application's beans at start-up, and
 * registers them as tasks. Start with {@link io.chicory.internal.scan.TaskScanner}.
 */
@NullMarked
package io.chicory.internal.scan;

import org.jspecify.annotations.NullMarked;
