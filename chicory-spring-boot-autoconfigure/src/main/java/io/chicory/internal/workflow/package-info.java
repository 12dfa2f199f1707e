/**
 * Durable workflows: a running task's side of its journal and its updates.
 */
@NullMarked
package io.chicory.internal.workflow;

import org.jspecify.annotations.NullMarked;
