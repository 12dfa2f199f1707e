/**
 * A task that is retried, and becomes a dead letter when its retries run out.
 */
@NullMarked
package io.chicory.sample.webhook;

import org.jspecify.annotations.NullMarked;
