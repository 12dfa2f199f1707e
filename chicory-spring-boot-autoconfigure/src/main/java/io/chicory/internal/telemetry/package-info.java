/**
 * Lets an application follow its tasks: publishes task events to Spring listeners,
 * creates Micrometer observations for tracing, and carries MDC values from the enqueuing
 * thread to the worker.
 */
@NullMarked
package io.chicory.internal.telemetry;

import org.jspecify.annotations.NullMarked;
