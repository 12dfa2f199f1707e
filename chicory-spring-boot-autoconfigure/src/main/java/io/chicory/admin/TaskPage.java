package io.chicory.admin;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Part of a search. One call looks at about 10,000 tasks at most, so a page can be short,
 * or empty, and not be the last.
 *
 * @param tasks those that match
 * @param examined how many tasks were looked at
 * @param next the cursor to go on from, or {@code null} if there is nothing more to look
 * at
 */
public record TaskPage(List<TaskSummary> tasks, long examined, @Nullable String next) {
}
