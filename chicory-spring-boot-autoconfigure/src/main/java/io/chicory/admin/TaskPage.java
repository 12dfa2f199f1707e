package io.chicory.admin;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Holds one page of the results of {@link TaskAdmin#tasks}. One search examines at most
 * about 10,000 tasks, so a page can be short or empty without being the last page.
 *
 * @param tasks the tasks that match the query
 * @param examined how many tasks the search examined for this page
 * @param next the cursor for the next page, or {@code null} if this page is the last
 */
public record TaskPage(List<TaskSummary> tasks, long examined, @Nullable String next) {
}
