/**
 * Registers the reflection, resource and serialization hints that a GraalVM native image
 * needs, when Spring processes the application ahead of time (AOT).
 */
@NullMarked
package io.chicory.internal.aot;

import org.jspecify.annotations.NullMarked;
