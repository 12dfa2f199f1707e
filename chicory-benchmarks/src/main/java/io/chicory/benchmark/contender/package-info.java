/**
 * The task queues that the benchmark measures. {@link ContenderMain} runs each contender
 * in a JVM of its own.
 */
@NullMarked
package io.chicory.benchmark.contender;

import org.jspecify.annotations.NullMarked;
