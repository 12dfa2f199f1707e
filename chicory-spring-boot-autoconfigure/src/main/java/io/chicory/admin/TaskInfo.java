package io.chicory.admin;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.RetryPolicy;
import io.chicory.ValidationMode;

/**
 * Describes the effective settings of a task that this application declares: the values
 * of its annotation, with the {@code chicory.*} properties applied.
 *
 * @param name the task's name
 * @param aliases other names under which the task can be called
 * @param queue the queue that the task's calls are sent to
 * @param priority the priority of the task's calls
 * @param delivery the delivery mode
 * @param retry the retry policy
 * @param timeout how long one attempt may run, or {@code null} for no timeout
 * @param ignoreResult whether nothing is stored when the task succeeds
 * @param validation which Bean Validation constraints are checked
 * @param limit the name of the task's entry under {@code chicory.limits}, if any
 */
public record TaskInfo(String name, List<String> aliases, String queue, Priority priority, DeliveryMode delivery,
		RetryPolicy retry, @Nullable Duration timeout, boolean ignoreResult, ValidationMode validation,
		@Nullable String limit) {

}
