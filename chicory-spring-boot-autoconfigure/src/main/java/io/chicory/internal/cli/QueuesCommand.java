package io.chicory.internal.cli;

import java.util.List;

import picocli.CommandLine.Command;

import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;

/**
 * Lists the queues.
 */
@Command(name = "queues", description = "Count each queue's tasks.")
final class QueuesCommand extends AdminCommand {

	@Override
	Exit run(TaskAdmin admin, Terminal terminal) {
		List<QueueInfo> queues = admin.queues();
		Table table = new Table("QUEUE", "READY", "SCHEDULED", "THROTTLED", "RUNNING", "WAITING", "DEAD", "OLDEST",
				"PAUSED");
		queues.forEach((queue) -> table.add(queue.name(), queue.ready(), queue.scheduled(), queue.throttled(),
				queue.running(), queue.waiting(), queue.deadLetters(),
				(queue.ready() > 0) ? Math.round(queue.oldestReadySeconds()) + "s" : null,
				queue.paused() ? "yes" : "no"));
		answer(terminal, queues, queues.isEmpty() ? List.of("No queues.") : table.lines());
		return Exit.OK;
	}

}
