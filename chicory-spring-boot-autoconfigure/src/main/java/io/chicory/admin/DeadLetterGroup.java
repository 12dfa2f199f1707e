package io.chicory.admin;

import java.time.Instant;

/**
 * Counts the dead letters of a queue that have the same task name and the same exception
 * class.
 *
 * @param queue the queue
 * @param taskName the task's name, or an empty string for entries that had no name
 * @param errorType the exception's class name
 * @param count the number of dead letters in the group
 * @param lastFailedAt when the newest dead letter in the group failed
 */
public record DeadLetterGroup(String queue, String taskName, String errorType, long count, Instant lastFailedAt) {
}
