package io.chicory.internal.cli;

import java.util.List;

import picocli.CommandLine.Command;

import io.chicory.admin.TaskAdmin;
import io.chicory.admin.WorkerInfo;

/**
 * Implements {@code chicory workers}, which lists the workers as of their last
 * heartbeats.
 */
@Command(name = "workers", description = "List the workers.")
final class WorkersCommand extends AdminCommand {

	@Override
	ExitCode run(TaskAdmin admin, Terminal terminal) {
		List<WorkerInfo> workers = admin.workers();
		TextTable table = new TextTable("WORKER", "HOST", "STATE", "QUEUES", "ACTIVE", "PROCESSED", "FAILED",
				"HEARTBEAT");
		workers.forEach(
				(worker) -> table.add(worker.workerId(), worker.hostname(), worker.running() ? "running" : "stopped",
						String.join(",", worker.queues()), worker.activeTasks() + "/" + worker.concurrency(),
						worker.tasksProcessed(), worker.tasksFailed(), worker.lastHeartbeat()));
		printResult(terminal, workers, workers.isEmpty() ? List.of("No workers.") : table.lines());
		return ExitCode.OK;
	}

}
