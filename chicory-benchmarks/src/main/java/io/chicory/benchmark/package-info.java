/**
 * Starts the servers and the contenders, takes turns among them, and reports.
 */
@NullMarked
package io.chicory.benchmark;

import org.jspecify.annotations.NullMarked;
