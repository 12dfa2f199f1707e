package io.chicory.admin;

import java.time.Instant;

/**
 * A queue's dead letters that have one task and one class of error.
 *
 * @param queue the queue
 * @param taskName the task's name, or an empty string for entries that had none
 * @param errorType the error's class name
 * @param count how many there are
 * @param lastFailedAt when the newest of them failed
 */
public record DeadLetterGroup(String queue, String taskName, String errorType, long count, Instant lastFailedAt) {
}
