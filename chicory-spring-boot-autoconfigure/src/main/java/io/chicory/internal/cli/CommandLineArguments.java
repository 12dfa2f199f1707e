package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Splits the process's arguments into those that set Spring properties and those of a
 * {@code chicory} command.
 *
 * @param spring the arguments that set properties
 * @param command the other arguments after the word {@code chicory}
 */
record CommandLineArguments(List<String> spring, List<String> command) {

	private static final Pattern ANY_PROPERTY = Pattern.compile("--(debug|trace|[^=]+=.*)", Pattern.DOTALL);

	// After the word chicory, a property's name must contain a dot. Otherwise a misspelt
	// filter option would be taken for a property and silently ignored.
	private static final Pattern DOTTED_PROPERTY = Pattern.compile("--(debug|trace|(debug|trace|[^=]+\\.[^=]+)=.*)",
			Pattern.DOTALL);

	/** Splits the arguments, or returns null if they hold no {@code chicory} command. */
	static @Nullable CommandLineArguments split(List<String> all) {
		List<String> spring = new ArrayList<>(all.stream().takeWhile(ANY_PROPERTY.asMatchPredicate()).toList());
		if (spring.size() == all.size() || !"chicory".equals(all.get(spring.size()))) {
			return null;
		}
		List<String> command = new ArrayList<>();
		boolean literal = false;
		for (String argument : all.subList(spring.size() + 1, all.size())) {
			literal |= argument.equals("--");
			((!literal && DOTTED_PROPERTY.matcher(argument).matches()) ? spring : command).add(argument);
		}
		return new CommandLineArguments(spring, command);
	}

}
