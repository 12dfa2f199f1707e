package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.support.Names;

/**
 * Implements the {@code chicory dlq} commands, which list, replay, delete and purge dead
 * letters.
 */
@Command(name = "dlq", description = "List, replay or delete dead letters.", synopsisSubcommandLabel = "COMMAND",
		subcommands = { DeadLetterCommands.ListCommand.class, DeadLetterCommands.ReplayCommand.class,
				DeadLetterCommands.DeleteCommand.class, DeadLetterCommands.PurgeCommand.class })
final class DeadLetterCommands {

	@Command(name = "list", sortOptions = false, description = "List dead letters, each queue's oldest first.")
	static final class ListCommand extends AdminCommand {

		private static final int DEFAULT_MAX_RESULTS = 100;

		private static final int MAX_ERROR_LENGTH = 100;

		@Mixin
		DeadLetterFilter filter = new DeadLetterFilter();

		@Option(names = "--limit", paramLabel = "N",
				description = "List at most this many. Default: 100, or no limit with --all.")
		@Nullable Integer limit;

		@Override
		public void validate(Terminal terminal) {
			this.filter.validate();
			Assert.isTrue(this.limit == null || this.limit >= 1, "--limit must be at least 1.");
		}

		@Override
		@Nullable String requiredQueue() {
			return this.filter.queue;
		}

		@Override
		ExitCode run(TaskAdmin admin, Terminal terminal) {
			int maxResults = Objects.requireNonNullElse(this.limit,
					this.filter.all ? Integer.MAX_VALUE : DEFAULT_MAX_RESULTS);
			List<TaskSummary> found = new ArrayList<>();
			List<String> missing = this.filter.forEachId(terminal,
					(id) -> find(admin, id).map(found::add).orElse(false));
			if (this.filter.ids.isEmpty()) {
				this.filter.search(admin).limit(maxResults + 1L).forEach(found::add);
			}
			List<TaskSummary> shown = found.stream().limit(maxResults).toList();
			TextTable table = new TextTable("ID", "QUEUE", "TASK", "FAILED", "RETRIES", "ERROR");
			shown.forEach((deadLetter) -> table.add(deadLetter.id(), deadLetter.queue(), deadLetter.name(),
					deadLetter.time(), deadLetter.retries(),
					StringUtils.truncate(deadLetter.errorType() + ": " + deadLetter.errorMessage(), MAX_ERROR_LENGTH)));
			printResult(terminal, shown.stream().map(CommandJson::fields).toList(),
					shown.isEmpty() ? List.of("No dead letters.") : table.lines());
			if (found.size() > maxResults) {
				terminal.printToStderr("There are more than these " + maxResults + ". Raise --limit to see them.");
			}
			return missing.isEmpty() ? ExitCode.OK : ExitCode.NOT_FOUND;
		}

		private Optional<TaskSummary> find(TaskAdmin admin, String id) {
			return admin.task(id)
				.map(TaskDetails::summary)
				.filter((task) -> task.state() == TaskState.DEAD_LETTERED)
				.filter((task) -> this.filter.queue == null || this.filter.queue.equals(task.queue()));
		}

	}

	/** Applies a replay or a deletion to the dead letters that the filter selects. */
	abstract static class ModifyingCommand extends AdminCommand {

		@Mixin
		DeadLetterFilter filter = new DeadLetterFilter();

		@Override
		public void validate(Terminal terminal) {
			this.filter.validateExplicitSelection();
		}

		@Override
		@Nullable String requiredQueue() {
			return this.filter.queue;
		}

		/**
		 * Changes the selected dead letters, and prints how many were changed.
		 * @param verb what was done, in the past tense; also the count's JSON field name
		 * @param applyById changes one dead letter, given a queue and an id, and returns
		 * whether it was found
		 * @param applyToMatching changes all that match the filter, reporting progress,
		 * and returns their number
		 */
		final ExitCode apply(TaskAdmin admin, Terminal terminal, String verb, BiPredicate<String, String> applyById,
				ToLongFunction<LongConsumer> applyToMatching) {
			List<String> missing = List.of();
			long count;
			if (this.filter.ids.isEmpty()) {
				try (ProgressBar bar = new ProgressBar(terminal, () -> this.filter.count(admin))) {
					count = applyToMatching.applyAsLong(bar);
				}
			}
			else {
				List<QueueInfo> queues = this.filter.queues(admin);
				missing = this.filter.forEachId(terminal,
						(id) -> queues.stream().anyMatch((queue) -> applyById.test(queue.name(), id)));
				count = this.filter.count(admin) - missing.size();
			}
			printResult(terminal, new TreeMap<>(Map.of(verb, count, "notFound", missing)),
					List.of(StringUtils.capitalize(verb) + " " + count + " dead letter(s)."));
			return missing.isEmpty() ? ExitCode.OK : ExitCode.NOT_FOUND;
		}

	}

	@Command(name = "replay", sortOptions = false, description = "Make dead letters ready to run again.")
	static final class ReplayCommand extends ModifyingCommand {

		@Option(names = "--keep-retries", description = "Do not give back the retries that they spent.")
		boolean keepRetries;

		@Override
		ExitCode run(TaskAdmin admin, Terminal terminal) {
			return apply(admin, terminal, "replayed",
					(queue, id) -> admin.replayDeadLetter(queue, id, !this.keepRetries),
					(progress) -> admin.replayDeadLetters(this.filter.query(), !this.keepRetries, progress));
		}

	}

	@Command(name = "delete", sortOptions = false, description = "Delete dead letters.")
	static final class DeleteCommand extends ModifyingCommand {

		@Mixin
		Confirmation confirmation = new Confirmation();

		@Override
		public void validate(Terminal terminal) {
			super.validate(terminal);
			this.confirmation.validate(terminal);
		}

		@Override
		ExitCode run(TaskAdmin admin, Terminal terminal) {
			if (!this.confirmation.confirm(terminal, () -> this.filter.count(admin))) {
				return ExitCode.FAILURE;
			}
			return apply(admin, terminal, "deleted", admin::deleteDeadLetter,
					(progress) -> admin.deleteDeadLetters(this.filter.query(), progress));
		}

	}

	@Command(name = "purge", sortOptions = false,
			description = "Delete all the dead letters of a queue, or of every queue.")
	static final class PurgeCommand extends AdminCommand {

		@Option(names = { "-q", "--queue" }, paramLabel = "QUEUE", description = "The queue.")
		@Nullable String queue;

		@Option(names = "--all", description = "Every queue, unless --queue names one.")
		boolean all;

		@Mixin
		Confirmation confirmation = new Confirmation();

		@Override
		public void validate(Terminal terminal) {
			Assert.isTrue(this.all || this.queue != null, "Say which dead letters: give --queue or --all.");
			if (this.queue != null) {
				Names.requireQueueName(this.queue);
			}
			this.confirmation.validate(terminal);
		}

		@Override
		@Nullable String requiredQueue() {
			return this.queue;
		}

		@Override
		ExitCode run(TaskAdmin admin, Terminal terminal) {
			List<QueueInfo> queues = (this.queue != null) ? List.of(admin.queue(this.queue)) : admin.queues();
			if (!this.confirmation.confirm(terminal, () -> queues.stream().mapToLong(QueueInfo::deadLetters).sum())) {
				return ExitCode.FAILURE;
			}
			long count = queues.stream().map(QueueInfo::name).mapToLong(admin::purgeDeadLetters).sum();
			printResult(terminal, Map.of("deleted", count), List.of("Deleted " + count + " dead letter(s)."));
			return ExitCode.OK;
		}

	}

}
