package io.chicory.internal.cli;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.util.RawValue;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.Priority;
import io.chicory.ResultTimeoutException;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.support.Names;

/**
 * Enqueues a call by name.
 */
@Command(name = "enqueue", sortOptions = false, description = "Enqueue a task, and print its id or its result.",
		footer = "%nExample: chicory enqueue invoices.render 42 '\"en-GB\"' --wait 30s")
final class EnqueueCommand extends AdminCommand {

	@Parameters(index = "0", paramLabel = "TASK", description = "The task's name.")
	String name = "";

	@Parameters(index = "1..*", paramLabel = "JSON", description = "One JSON value for each argument.")
	List<String> arguments = new ArrayList<>();

	@Option(names = { "-q", "--queue" }, paramLabel = "QUEUE",
			description = "Another queue than the task's. A task that this application does not declare needs it.")
	@Nullable String queue;

	@Option(names = "--delay", paramLabel = "TIME", description = "Run it no sooner than this: 10, 500ms, 2m.")
	@Nullable Duration delay;

	@Option(names = "--priority", paramLabel = "PRIORITY", description = "high, normal or low.")
	@Nullable Priority priority;

	@Option(names = "--id", paramLabel = "ID", description = "The task's id. If it is taken, nothing is added.")
	@Nullable String id;

	@Option(names = "--wait", paramLabel = "TIME", description = "Wait this long for the result, and print it.")
	@Nullable Duration patience;

	@Override
	public void check(Terminal terminal) {
		if (this.queue != null) {
			Names.checkedQueue(this.queue);
		}
		for (int i = 0; i < this.arguments.size(); i++) {
			String argument = this.arguments.get(i);
			// The JVM puts this in place of bytes that the locale's charset lacks.
			Assert.isTrue(argument.indexOf(0xFFFD) < 0, "Argument " + (i + 1)
					+ " has characters that this locale cannot read. Use a UTF-8 locale, or JSON's escapes.");
			Assert.isTrue(Json.read(argument).isPresent(),
					"Argument " + (i + 1) + " is not one JSON value. A string needs its own quotes: '\"text\"'.");
		}
	}

	@Override
	Exit run(TaskAdmin admin, Terminal terminal) {
		Optional<TaskInfo> declared = admin.declaredTasks()
			.stream()
			.filter((task) -> task.name().equals(this.name) || task.aliases().contains(this.name))
			.findFirst();
		if (declared.isEmpty() && this.queue == null) {
			terminal
				.tell("This application has no task " + Names.quote(this.name) + ". If another has, give its --queue.");
			return Exit.NOT_FOUND;
		}
		Assert.isTrue(this.patience == null || declared.filter(TaskInfo::ignoreResult).isEmpty(),
				"The task is declared with ignoreResult, so there is nothing to --wait for.");
		TaskHandle<Json.Exact> handle = admin.enqueue(call());
		Map<String, Object> report = new LinkedHashMap<>();
		report.put("id", handle.id());
		report.put("duplicate", handle.isDuplicate());
		if (handle.isDuplicate()) {
			terminal.tell("Task " + Names.quote(handle.id()) + " already exists, so nothing was added.");
		}
		if (this.patience != null) {
			return awaitResult(handle, this.patience, report, terminal);
		}
		answer(terminal, report, List.of(handle.id()));
		return Exit.OK;
	}

	private TaskCall<Json.Exact> call() {
		// As raw text, no number passes through a double on its way.
		TaskCall<Json.Exact> call = TaskCall
			.named(this.name, this.arguments.stream().map(String::strip).map(RawValue::new).toArray())
			.returning(Json.Exact.class);
		call = (this.queue != null) ? call.withQueue(this.queue) : call;
		call = (this.delay != null) ? call.withDelay(this.delay) : call;
		call = (this.priority != null) ? call.withPriority(this.priority) : call;
		return (this.id != null) ? call.withId(this.id) : call;
	}

	private Exit awaitResult(TaskHandle<Json.Exact> handle, Duration patience, Map<String, Object> report,
			Terminal terminal) {
		// Said first, so that the id is known however the wait ends.
		terminal.tell("Waiting for task " + handle.id());
		try {
			JsonNode result = handle.get(patience).value();
			report.put("result", result);
			answer(terminal, report, List.of(Json.write(result)));
			return Exit.OK;
		}
		catch (ChicoryException ex) {
			report.put("error", String.valueOf(ex.getMessage()));
			answer(terminal, report, List.of());
			terminal.tell(String.valueOf(ex.getMessage()));
			return (ex instanceof ResultTimeoutException) ? Exit.TIMEOUT : Exit.FAILURE;
		}
	}

}
