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
 * Implements {@code chicory enqueue}, which enqueues a task by name with JSON arguments,
 * and can wait for the task's result.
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
	@Nullable Duration waitTimeout;

	@Override
	public void validate(Terminal terminal) {
		if (this.queue != null) {
			Names.requireQueueName(this.queue);
		}
		for (int i = 0; i < this.arguments.size(); i++) {
			String argument = this.arguments.get(i);
			// The JVM substitutes U+FFFD for bytes that it cannot decode.
			Assert.isTrue(argument.indexOf(0xFFFD) < 0, "Argument " + (i + 1)
					+ " has characters that this locale cannot read. Use a UTF-8 locale, or JSON's escapes.");
			Assert.isTrue(CommandJson.read(argument).isPresent(),
					"Argument " + (i + 1) + " is not one JSON value. A string needs its own quotes: '\"text\"'.");
		}
	}

	@Override
	ExitCode run(TaskAdmin admin, Terminal terminal) {
		Optional<TaskInfo> declared = admin.declaredTasks()
			.stream()
			.filter((task) -> task.name().equals(this.name) || task.aliases().contains(this.name))
			.findFirst();
		if (declared.isEmpty() && this.queue == null) {
			terminal.printToStderr(
					"This application has no task " + Names.quote(this.name) + ". If another has, give its --queue.");
			return ExitCode.NOT_FOUND;
		}
		Assert.isTrue(this.waitTimeout == null || declared.filter(TaskInfo::ignoreResult).isEmpty(),
				"The task is declared with ignoreResult, so there is nothing to --wait for.");
		TaskHandle<CommandJson.ExactValue> handle = admin.enqueue(call());
		Map<String, Object> report = new LinkedHashMap<>();
		report.put("id", handle.id());
		report.put("duplicate", handle.isDuplicate());
		if (handle.isDuplicate()) {
			terminal.printToStderr("Task " + Names.quote(handle.id()) + " already exists, so nothing was added.");
		}
		if (this.waitTimeout != null) {
			return awaitResult(handle, this.waitTimeout, report, terminal);
		}
		printResult(terminal, report, List.of(handle.id()));
		return ExitCode.OK;
	}

	private TaskCall<CommandJson.ExactValue> call() {
		// The arguments stay raw JSON text, so that no number is rounded to a double.
		TaskCall<CommandJson.ExactValue> call = TaskCall
			.named(this.name, this.arguments.stream().map(String::strip).map(RawValue::new).toArray())
			.returning(CommandJson.ExactValue.class);
		call = (this.queue != null) ? call.withQueue(this.queue) : call;
		call = (this.delay != null) ? call.withDelay(this.delay) : call;
		call = (this.priority != null) ? call.withPriority(this.priority) : call;
		return (this.id != null) ? call.withId(this.id) : call;
	}

	private ExitCode awaitResult(TaskHandle<CommandJson.ExactValue> handle, Duration timeout,
			Map<String, Object> report, Terminal terminal) {
		// The id is printed first, so that the user has it however the wait ends.
		terminal.printToStderr("Waiting for task " + handle.id());
		try {
			JsonNode result = handle.get(timeout).value();
			report.put("result", result);
			printResult(terminal, report, List.of(CommandJson.write(result)));
			return ExitCode.OK;
		}
		catch (ChicoryException ex) {
			report.put("error", String.valueOf(ex.getMessage()));
			printResult(terminal, report, List.of());
			terminal.printToStderr(String.valueOf(ex.getMessage()));
			return (ex instanceof ResultTimeoutException) ? ExitCode.TIMEOUT : ExitCode.FAILURE;
		}
	}

}
