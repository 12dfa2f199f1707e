/**
 * The benchmark's driver, which starts the servers and the contender processes, runs the
 * trials in turns, and writes the report.
 */
@NullMarked
package io.chicory.benchmark;

import org.jspecify.annotations.NullMarked;
