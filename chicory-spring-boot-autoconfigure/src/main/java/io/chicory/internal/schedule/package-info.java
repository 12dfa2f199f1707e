/**
 * Runs recurring tasks on cron and fixed-rate schedules. A {@link ScheduleTrigger}
 * computes a schedule's scheduled times. The {@link Scheduler} on every worker polls for
 * due schedules, and a compare-and-set in the broker ensures that each scheduled time
 * enqueues at most one run. The {@link ScheduleReconciler} stores the schedules that
 * {@code @Recurring} annotations declare.
 */
@NullMarked
package io.chicory.internal.schedule;

import org.jspecify.annotations.NullMarked;
