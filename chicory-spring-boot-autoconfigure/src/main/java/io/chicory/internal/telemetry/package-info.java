/**
 * How an application follows its tasks: events, observations and the MDC.
 */
@NullMarked
package io.chicory.internal.telemetry;

import org.jspecify.annotations.NullMarked;
