/**
 * Schedules: when their slots are, and how any number of workers fire each one once.
 */
@NullMarked
package io.chicory.internal.schedule;

import org.jspecify.annotations.NullMarked;
