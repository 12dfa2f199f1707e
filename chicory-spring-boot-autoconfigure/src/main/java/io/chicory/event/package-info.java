/**
 * Defines the Spring application events that report changes to tasks, approvals,
 * schedules, queues and workers. All of them are nested in
 * {@link io.chicory.event.TaskEvent}.
 */
@NullMarked
package io.chicory.event;

import org.jspecify.annotations.NullMarked;
