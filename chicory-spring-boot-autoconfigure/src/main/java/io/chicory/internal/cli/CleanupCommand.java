package io.chicory.internal.cli;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

import io.chicory.admin.TaskAdmin;

/**
 * Implements {@code chicory cleanup}, which removes workers with a stale heartbeat from
 * the list of workers.
 */
@Command(name = "cleanup", description = "Remove silent workers from the list.")
final class CleanupCommand extends AdminCommand {

	@Option(names = "--stale-seconds", paramLabel = "TIME",
			description = "How old a last heartbeat must be. Default: 60.")
	Duration staleAfter = Duration.ofSeconds(60);

	@Override
	ExitCode run(TaskAdmin admin, Terminal terminal) {
		long removed = admin.removeStaleWorkers(this.staleAfter);
		printResult(terminal, Map.of("removed", removed), List.of("Removed " + removed + " stale worker(s)."));
		return ExitCode.OK;
	}

}
