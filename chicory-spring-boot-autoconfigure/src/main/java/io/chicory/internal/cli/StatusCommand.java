package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.node.ObjectNode;

import org.springframework.util.StringUtils;

import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

/**
 * Implements {@code chicory status}, which prints one task's state, arguments, attempts,
 * and result or error.
 */
@Command(name = "status", description = "Show one task.")
final class StatusCommand extends AdminCommand {

	@Parameters(paramLabel = "ID", description = "The task's id.")
	String id = "";

	@Override
	ExitCode run(TaskAdmin admin, Terminal terminal) {
		TaskDetails task = admin.task(this.id).orElse(null);
		if (task == null) {
			terminal.printToStderr("Task " + Names.quote(this.id)
					+ " is not known: it was never enqueued, or its result has expired or was not kept.");
			return ExitCode.NOT_FOUND;
		}
		ObjectNode report = CommandJson.fields(task.summary()).setAll(CommandJson.fields(task));
		report.remove("summary");
		printResult(terminal, report, describe(task));
		return ExitCode.OK;
	}

	private static List<String> describe(TaskDetails task) {
		TaskSummary summary = task.summary();
		TextTable table = new TextTable("Id", summary.id());
		BiConsumer<String, @Nullable Object> row = (label, value) -> {
			if (value != null) {
				table.add(label, value);
			}
		};
		row.accept("Task", summary.name());
		row.accept("Queue", summary.queue());
		row.accept("State", summary.state() + (summary.throttled() ? " (throttled)" : ""));
		row.accept("Time", summary.time());
		row.accept("Expiry", (summary.expiry() != null) ? Durations.describe(summary.expiry()) : null);
		row.accept("Priority", summary.priority());
		row.accept("Limit key", summary.limitKey());
		row.accept("Fairness key", summary.fairnessKey());
		row.accept("Retries", summary.retries());
		row.accept("Worker", task.workerId());
		row.accept("Parent", task.parentId());
		row.accept("Arguments", task.arguments());
		task.headers().forEach((name, value) -> row.accept("Header", name + ": " + value));
		if (task.progress() != null) {
			row.accept("Progress", Math.round(task.progress().fraction() * 100) + "% " + task.progress().message());
		}
		task.steps()
			.forEach((step) -> row.accept("Step", step.name() + " (" + step.kind().name().toLowerCase(Locale.ROOT)
					+ ", " + (step.done() ? "done" : "waiting") + ")"));
		task.children().forEach((child) -> row.accept("Child", child.id() + " " + child.state()));
		task.attempts()
			.forEach((attempt) -> row.accept("Attempt",
					attempt.failedAt() + " " + attempt.errorType() + ": " + attempt.errorMessage()));
		task.warnings().forEach((warning) -> row.accept("Warning", warning));
		row.accept("Result", task.result());
		row.accept("Error", (summary.errorType() != null) ? summary.errorType() + ": " + summary.errorMessage() : null);
		List<String> lines = new ArrayList<>(table.lines());
		if (StringUtils.hasText(task.trace())) {
			lines.add("");
			// The trace is indented, so that a line of an exception's message cannot be
			// mistaken for a row of the table.
			task.trace().lines().forEach((line) -> lines.add("  " + line.replace("\t", "    ")));
		}
		return lines;
	}

}
