/**
 * What listeners hear of tasks, approvals, schedules, queues and workers.
 */
@NullMarked
package io.chicory.event;

import org.jspecify.annotations.NullMarked;
