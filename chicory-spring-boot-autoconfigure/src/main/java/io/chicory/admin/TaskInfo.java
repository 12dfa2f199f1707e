package io.chicory.admin;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.RetryPolicy;
import io.chicory.ValidationMode;

/**
 * A declared task, with the settings in force after the properties are applied.
 *
 * @param name its name
 * @param aliases its other names
 * @param queue the queue that its calls go to
 * @param priority its priority
 * @param delivery its delivery mode
 * @param retry its retry policy
 * @param timeout the limit on one attempt, if any
 * @param ignoreResult whether a success goes unrecorded
 * @param validation which constraints are checked
 * @param limit the name of its entry under {@code chicory.limits}, if any
 */
public record TaskInfo(String name, List<String> aliases, String queue, Priority priority, DeliveryMode delivery,
		RetryPolicy retry, @Nullable Duration timeout, boolean ignoreResult, ValidationMode validation,
		@Nullable String limit) {

}
