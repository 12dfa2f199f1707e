package io.chicory.internal.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * A process's arguments, divided between Spring and the command.
 *
 * @param spring those that set properties
 * @param command the rest of what follows {@code chicory}
 */
record CommandLineArguments(List<String> spring, List<String> command) {

	private static final Pattern ANY_PROPERTY = Pattern.compile("--(debug|trace|[^=]+=.*)", Pattern.DOTALL);

	// Without the dot, a misspelt filter would pass for a property and be ignored.
	private static final Pattern DOTTED_PROPERTY = Pattern.compile("--(debug|trace|(debug|trace|[^=]+\\.[^=]+)=.*)",
			Pattern.DOTALL);

	/**
	 * Divides the arguments, or returns {@code null} if they are not a command.
	 */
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
