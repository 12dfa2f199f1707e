/**
 * Implements durable workflows: the steps, waits, child tasks and updates of a
 * {@link io.chicory.TaskContext}. A workflow resumes by running its method again from the
 * start, and its journal supplies the values of the steps that have finished. Start at
 * {@link io.chicory.internal.workflow.Workflow}.
 */
@NullMarked
package io.chicory.internal.workflow;

import org.jspecify.annotations.NullMarked;
