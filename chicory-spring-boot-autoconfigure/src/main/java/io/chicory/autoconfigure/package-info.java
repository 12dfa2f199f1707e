/**
 * Binds {@code chicory.*}, finds tasks and wires the beans. Only the auto-configuration
 * classes are public, so that they can be ordered and excluded.
 */
@NullMarked
package io.chicory.autoconfigure;

import org.jspecify.annotations.NullMarked;
