package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Lists the commands, options and exit codes in picocli's model, for the API listing. */
public final class CommandEntries {

	private CommandEntries() {
	}

	public static List<String> read() {
		List<String> entries = new ArrayList<>();
		describe(new CommandLine(new ChicoryCommand()).getCommandSpec(), entries);
		Stream.of(ExitCode.values()).forEach((exit) -> entries.add("exit code " + exit.code() + " " + exit));
		return entries;
	}

	private static void describe(CommandSpec command, List<String> entries) {
		String name = command.qualifiedName();
		entries.add(name);
		Stream.of(command.aliases()).forEach((alias) -> entries.add(name + " has the alias " + alias));
		for (OptionSpec option : command.options()) {
			if (!option.inherited()) {
				Stream.of(option.names())
					.forEach((flag) -> entries.add(name + " " + flag
							+ (flag.equals(option.longestName())
									? value(option) + (option.negatable() ? ", negatable" : "")
									: " is " + option.longestName())));
			}
		}
		command.positionalParameters()
			.forEach((parameter) -> entries.add(name + " argument " + parameter.index() + value(parameter)));
		command.subcommands().values().forEach((each) -> describe(each.getCommandSpec(), entries));
	}

	private static String value(ArgSpec argument) {
		Object initial = argument.isMultiValue() ? null : argument.initialValue();
		return " : " + argument.auxiliaryTypes()[argument.auxiliaryTypes().length - 1].getSimpleName()
				+ ((initial != null && !argument.required()) ? " = " + initial : "")
				+ (argument.required() ? ", required" : "") + (argument.isMultiValue() ? ", repeatable" : "")
				+ (argument.splitRegex().isEmpty() ? "" : ", split at '" + argument.splitRegex() + "'");
	}

}
