package io.chicory.internal.cli;

import java.util.function.LongSupplier;

import picocli.CommandLine.Option;

import org.springframework.util.Assert;

/**
 * Asks the user to confirm before a command deletes dead letters, unless {@code --yes}
 * was given. The deleting commands include it as a picocli mixin.
 */
final class Confirmation {

	@Option(names = { "-y", "--yes" }, description = "Do not ask. It is needed where there is no terminal.")
	boolean assumeYes;

	void validate(Terminal terminal) {
		Assert.isTrue(this.assumeYes || terminal.isInteractive(),
				"This deletes dead letters for good, and there is no terminal to ask on. Add --yes.");
	}

	boolean confirm(Terminal terminal, LongSupplier count) {
		if (this.assumeYes || terminal.confirm("Delete " + count.getAsLong() + " dead letter(s) for good?")) {
			return true;
		}
		terminal.printToStderr("Nothing was deleted.");
		return false;
	}

}
