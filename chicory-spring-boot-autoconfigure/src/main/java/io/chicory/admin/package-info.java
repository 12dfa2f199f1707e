/**
 * Lets operators inspect and manage queues, tasks, dead letters, limits and workers.
 * Start with {@link io.chicory.admin.TaskAdmin}. The other types are its arguments and
 * results.
 */
@NullMarked
package io.chicory.admin;

import org.jspecify.annotations.NullMarked;
