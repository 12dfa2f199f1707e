/**
 * What a task is: its settings, its signature, and how its method is called.
 */
@NullMarked
package io.chicory.internal.task;

import org.jspecify.annotations.NullMarked;
