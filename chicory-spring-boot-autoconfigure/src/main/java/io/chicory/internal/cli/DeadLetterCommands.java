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
 * The commands under {@code dlq}.
 */
@Command(name = "dlq", description = "List, replay or delete dead letters.", synopsisSubcommandLabel = "COMMAND",
		subcommands = { DeadLetterCommands.Listing.class, DeadLetterCommands.Replay.class,
				DeadLetterCommands.Delete.class, DeadLetterCommands.Purge.class })
final class DeadLetterCommands {

	@Command(name = "list", sortOptions = false, description = "List dead letters, each queue's oldest first.")
	static final class Listing extends AdminCommand {

		private static final int USUAL_LIMIT = 100;

		private static final int LONGEST_ERROR = 100;

		@Mixin
		DeadLetterFilter filter = new DeadLetterFilter();

		@Option(names = "--limit", paramLabel = "N",
				description = "List at most this many. Default: 100, or no limit with --all.")
		@Nullable Integer limit;

		@Override
		public void check(Terminal terminal) {
			this.filter.check();
			Assert.isTrue(this.limit == null || this.limit >= 1, "--limit must be at least 1.");
		}

		@Override
		@Nullable String existingQueue() {
			return this.filter.queue;
		}

		@Override
		Exit run(TaskAdmin admin, Terminal terminal) {
			int most = Objects.requireNonNullElse(this.limit, this.filter.all ? Integer.MAX_VALUE : USUAL_LIMIT);
			List<TaskSummary> found = new ArrayList<>();
			List<String> missing = this.filter.forEachId(terminal,
					(id) -> find(admin, id).map(found::add).orElse(false));
			if (this.filter.ids.isEmpty()) {
				this.filter.search(admin).limit(most + 1L).forEach(found::add);
			}
			List<TaskSummary> shown = found.stream().limit(most).toList();
			Table table = new Table("ID", "QUEUE", "TASK", "FAILED", "RETRIES", "ERROR");
			shown.forEach(
					(letter) -> table.add(letter.id(), letter.queue(), letter.name(), letter.time(), letter.retries(),
							StringUtils.truncate(letter.errorType() + ": " + letter.errorMessage(), LONGEST_ERROR)));
			answer(terminal, shown.stream().map(Json::fields).toList(),
					shown.isEmpty() ? List.of("No dead letters.") : table.lines());
			if (found.size() > most) {
				terminal.tell("There are more than these " + most + ". Raise --limit to see them.");
			}
			return missing.isEmpty() ? Exit.OK : Exit.NOT_FOUND;
		}

		private Optional<TaskSummary> find(TaskAdmin admin, String id) {
			return admin.task(id)
				.map(TaskDetails::summary)
				.filter((task) -> task.state() == TaskState.DEAD_LETTERED)
				.filter((task) -> this.filter.queue == null || this.filter.queue.equals(task.queue()));
		}

	}

	/**
	 * Does one thing to each of the chosen dead letters.
	 */
	abstract static class Change extends AdminCommand {

		@Mixin
		DeadLetterFilter filter = new DeadLetterFilter();

		@Override
		public void check(Terminal terminal) {
			this.filter.checkIsDeliberate();
		}

		@Override
		@Nullable String existingQueue() {
			return this.filter.queue;
		}

		final Exit apply(TaskAdmin admin, Terminal terminal, String verb, BiPredicate<String, String> toOne,
				ToLongFunction<LongConsumer> toMatching) {
			List<String> missing = List.of();
			long count;
			if (this.filter.ids.isEmpty()) {
				try (ProgressBar bar = new ProgressBar(terminal, () -> this.filter.count(admin))) {
					count = toMatching.applyAsLong(bar);
				}
			}
			else {
				List<QueueInfo> queues = this.filter.queues(admin);
				missing = this.filter.forEachId(terminal,
						(id) -> queues.stream().anyMatch((queue) -> toOne.test(queue.name(), id)));
				count = this.filter.count(admin) - missing.size();
			}
			answer(terminal, new TreeMap<>(Map.of(verb, count, "notFound", missing)),
					List.of(StringUtils.capitalize(verb) + " " + count + " dead letter(s)."));
			return missing.isEmpty() ? Exit.OK : Exit.NOT_FOUND;
		}

	}

	@Command(name = "replay", sortOptions = false, description = "Make dead letters ready to run again.")
	static final class Replay extends Change {

		@Option(names = "--keep-retries", description = "Do not give back the retries that they spent.")
		boolean keepRetries;

		@Override
		Exit run(TaskAdmin admin, Terminal terminal) {
			return apply(admin, terminal, "replayed",
					(queue, id) -> admin.replayDeadLetter(queue, id, !this.keepRetries),
					(progress) -> admin.replayDeadLetters(this.filter.query(), !this.keepRetries, progress));
		}

	}

	@Command(name = "delete", sortOptions = false, description = "Delete dead letters.")
	static final class Delete extends Change {

		@Mixin
		Consent consent = new Consent();

		@Override
		public void check(Terminal terminal) {
			super.check(terminal);
			this.consent.check(terminal);
		}

		@Override
		Exit run(TaskAdmin admin, Terminal terminal) {
			if (!this.consent.obtain(terminal, () -> this.filter.count(admin))) {
				return Exit.FAILURE;
			}
			return apply(admin, terminal, "deleted", admin::deleteDeadLetter,
					(progress) -> admin.deleteDeadLetters(this.filter.query(), progress));
		}

	}

	@Command(name = "purge", sortOptions = false,
			description = "Delete all the dead letters of a queue, or of every queue.")
	static final class Purge extends AdminCommand {

		@Option(names = { "-q", "--queue" }, paramLabel = "QUEUE", description = "The queue.")
		@Nullable String queue;

		@Option(names = "--all", description = "Every queue, unless --queue names one.")
		boolean all;

		@Mixin
		Consent consent = new Consent();

		@Override
		public void check(Terminal terminal) {
			Assert.isTrue(this.all || this.queue != null, "Say which dead letters: give --queue or --all.");
			if (this.queue != null) {
				Names.checkedQueue(this.queue);
			}
			this.consent.check(terminal);
		}

		@Override
		@Nullable String existingQueue() {
			return this.queue;
		}

		@Override
		Exit run(TaskAdmin admin, Terminal terminal) {
			List<QueueInfo> queues = (this.queue != null) ? List.of(admin.queue(this.queue)) : admin.queues();
			if (!this.consent.obtain(terminal, () -> queues.stream().mapToLong(QueueInfo::deadLetters).sum())) {
				return Exit.FAILURE;
			}
			long count = queues.stream().map(QueueInfo::name).mapToLong(admin::purgeDeadLetters).sum();
			answer(terminal, Map.of("deleted", count), List.of("Deleted " + count + " dead letter(s)."));
			return Exit.OK;
		}

	}

}
