package io.chicory.internal.cli;

import java.time.Duration;
import java.util.List;

import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.logging.LogLevel;

/**
 * Declares the root {@code chicory} command with its subcommands, and parses the command
 * line with picocli.
 */
@Command(name = "chicory", description = "Runs and inspects this application's tasks.",
		synopsisSubcommandLabel = "COMMAND",
		subcommands = { WorkerCommand.class, WorkersCommand.class, CleanupCommand.class, QueuesCommand.class,
				EnqueueCommand.class, StatusCommand.class, DeadLetterCommands.class },
		footer = "%nProperties such as --spring.data.redis.url=URL can stand beside any command.",
		exitCodeListHeading = "%nExit codes:%n", exitCodeList = { "0:Done", "1:Failure", "2:Wrong usage", "3:Not found",
				"4:The task did not end within --wait" })
final class ChicoryCommand {

	@Option(names = { "-h", "--help" }, usageHelp = true, scope = ScopeType.INHERIT, description = "Show this help.")
	boolean help;

	/**
	 * Parses the arguments, and registers a {@link CommandLauncher} for the chosen
	 * command. After printing help or a usage error, exits instead.
	 */
	static void prepare(SpringApplication application, CommandLineArguments arguments, Terminal terminal) {
		try {
			List<CommandLine> path = parser().parseArgs(arguments.command().toArray(String[]::new)).asCommandLineList();
			CommandLine chosen = path.get(path.size() - 1);
			if (path.stream().anyMatch(CommandLine::isUsageHelpRequested)) {
				chosen.getUsageMessage(Ansi.OFF).lines().forEach(terminal::print);
				terminal.exit(ExitCode.OK);
			}
			else {
				application.addListeners(
						new CommandLauncher(validatedCommand(chosen, terminal), arguments.spring(), terminal));
			}
		}
		catch (ParameterException ex) {
			terminal.printToStderr(String.valueOf(ex.getMessage()));
			if (ex instanceof UnmatchedArgumentException unknown && !unknown.getSuggestions().isEmpty()) {
				terminal.printToStderr("Did you mean " + String.join(" or ", unknown.getSuggestions()) + "?");
			}
			terminal.printToStderr("See '" + ex.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
			terminal.exit(ExitCode.USAGE);
		}
	}

	private static CommandLine parser() {
		return new CommandLine(new ChicoryCommand()).setExpandAtFiles(false)
			.setCaseInsensitiveEnumValuesAllowed(true)
			.registerConverter(Duration.class, OptionConverters::duration)
			.registerConverter(LogLevel.class, OptionConverters::logLevel);
	}

	private static ApplicationCommand validatedCommand(CommandLine chosen, Terminal terminal) {
		if (!(chosen.getCommandSpec().userObject() instanceof ApplicationCommand command)) {
			throw new ParameterException(chosen,
					"Give a command: " + String.join(", ", chosen.getSubcommands().keySet()) + ".");
		}
		try {
			command.validate(terminal);
			return command;
		}
		catch (IllegalArgumentException ex) {
			throw new ParameterException(chosen, ex.getMessage(), ex);
		}
	}

}
