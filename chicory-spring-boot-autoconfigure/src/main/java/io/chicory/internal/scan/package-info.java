/**
 * Finds the application's task methods.
 */
@NullMarked
package io.chicory.internal.scan;

import org.jspecify.annotations.NullMarked;
