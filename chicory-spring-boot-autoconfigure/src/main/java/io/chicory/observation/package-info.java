/**
 * The Micrometer observations of enqueueing and execution.
 */
@NullMarked
package io.chicory.observation;

import org.jspecify.annotations.NullMarked;
