package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskPage;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.support.Names;

/**
 * Declares and validates the command-line options that select dead letters (ids, filters
 * or {@code --all}), and finds the dead letters that match. The {@code chicory dlq}
 * commands include it as a picocli mixin.
 */
final class DeadLetterFilter {

	private static final int PAGE_SIZE = 1_000;

	@Parameters(paramLabel = "ID", description = "Tasks' ids.")
	List<String> ids = new ArrayList<>();

	@Option(names = { "-q", "--queue" }, paramLabel = "QUEUE", description = "Only in this queue.")
	@Nullable String queue;

	@Option(names = "--task", paramLabel = "NAME", description = "Only of this task.")
	@Nullable String task;

	@Option(names = "--error", paramLabel = "CLASS",
			description = "Only with an error of this class, by its full name.")
	@Nullable String error;

	@Option(names = "--argument", paramLabel = "VALUE",
			description = "Only with this string or number among the arguments.")
	@Nullable String argument;

	@Option(names = "--limit-key", paramLabel = "KEY", description = "Only with this limit key.")
	@Nullable String limitKey;

	@Option(names = "--fairness-key", paramLabel = "KEY", description = "Only with this fairness key.")
	@Nullable String fairnessKey;

	@Option(names = "--all", description = "Every dead letter, or with --queue every one in that queue.")
	boolean all;

	void validate() {
		if (this.queue != null) {
			Names.requireQueueName(this.queue);
		}
		Assert.isTrue(
				Stream.of(!this.ids.isEmpty(), filtersByContent(), this.all).filter(Boolean::booleanValue).count() <= 1,
				"Give ids, filters or --all, and only one of these.");
	}

	/**
	 * Also requires some selection, so that a forgotten argument cannot select every dead
	 * letter.
	 */
	void validateExplicitSelection() {
		validate();
		Assert.isTrue(!this.ids.isEmpty() || filtersByContent() || this.all || this.queue != null,
				"Say which dead letters: give ids, a filter or --all.");
	}

	private boolean filtersByContent() {
		return this.task != null || this.error != null || this.argument != null || this.limitKey != null
				|| this.fairnessKey != null;
	}

	TaskQuery query() {
		return new TaskQuery(this.queue, TaskState.DEAD_LETTERED, this.task, this.argument, this.error, this.limitKey,
				this.fairnessKey);
	}

	List<QueueInfo> queues(TaskAdmin admin) {
		return (this.queue != null) ? List.of(admin.queue(this.queue)) : admin.queues();
	}

	long count(TaskAdmin admin) {
		if (!this.ids.isEmpty()) {
			return this.ids.stream().distinct().count();
		}
		return filtersByContent() ? search(admin).count()
				: queues(admin).stream().mapToLong(QueueInfo::deadLetters).sum();
	}

	/** Finds the dead letters that match the filters, fetching pages as needed. */
	Stream<TaskSummary> search(TaskAdmin admin) {
		return Stream
			.iterate(Optional.of(admin.tasks(query(), null, PAGE_SIZE)), Optional::isPresent,
					(page) -> page.map(TaskPage::next).map((next) -> admin.tasks(query(), next, PAGE_SIZE)))
			.flatMap((page) -> page.orElseThrow().tasks().stream());
	}

	/**
	 * Applies an action to each distinct id, and prints an error for each id that has no
	 * dead letter.
	 * @param action returns whether it found the dead letter
	 * @return the ids that were not found
	 */
	List<String> forEachId(Terminal terminal, Predicate<String> action) {
		List<String> missing = new ArrayList<>();
		for (String id : new LinkedHashSet<>(this.ids)) {
			if (!action.test(id)) {
				missing.add(id);
				terminal.printToStderr("There is no dead letter " + Names.quote(id) + ".");
			}
		}
		return missing;
	}

}
