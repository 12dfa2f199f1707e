/**
 * Routes that follow any task, and that list and replay dead letters.
 */
@NullMarked
package io.chicory.sample.task;

import org.jspecify.annotations.NullMarked;
