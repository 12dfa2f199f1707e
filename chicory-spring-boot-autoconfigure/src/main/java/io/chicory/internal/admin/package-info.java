/**
 * Implements {@link io.chicory.admin.TaskAdmin}, which the dashboard and the command line
 * use to inspect and manage queues, tasks, dead letters and workers. {@code
 * BrokerTaskAdmin} is the entry point. Its methods block until the stores reply.
 */
@NullMarked
package io.chicory.internal.admin;

import org.jspecify.annotations.NullMarked;
