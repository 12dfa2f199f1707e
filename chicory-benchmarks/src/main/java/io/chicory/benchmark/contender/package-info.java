/**
 * The queues that are measured. Each runs in a JVM of its own, under a
 * {@link ContenderMain}.
 */
@NullMarked
package io.chicory.benchmark.contender;

import org.jspecify.annotations.NullMarked;
