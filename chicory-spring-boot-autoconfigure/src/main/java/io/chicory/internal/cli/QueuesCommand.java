package io.chicory.internal.cli;

import java.util.List;

import picocli.CommandLine.Command;

import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;

/** Implements {@code chicory queues}, which prints each queue's task counts by state. */
@Command(name = "queues", description = "Count each queue's tasks.")
final class QueuesCommand extends AdminCommand {

	@Override
	ExitCode run(TaskAdmin admin, Terminal terminal) {
		List<QueueInfo> queues = admin.queues();
		TextTable table = new TextTable("QUEUE", "READY", "SCHEDULED", "THROTTLED", "RUNNING", "WAITING", "DEAD",
				"OLDEST", "PAUSED");
		queues.forEach((queue) -> table.add(queue.name(), queue.ready(), queue.scheduled(), queue.throttled(),
				queue.running(), queue.waiting(), queue.deadLetters(),
				(queue.ready() > 0) ? Math.round(queue.oldestReadySeconds()) + "s" : null,
				queue.paused() ? "yes" : "no"));
		printResult(terminal, queues, queues.isEmpty() ? List.of("No queues.") : table.lines());
		return ExitCode.OK;
	}

}
