/**
 * Defines the Micrometer observations that trace the enqueueing and the execution of
 * tasks, and the conventions through which an application can change their names and
 * keys. {@link io.chicory.observation.TaskObservation} lists the observations.
 */
@NullMarked
package io.chicory.observation;

import org.jspecify.annotations.NullMarked;
