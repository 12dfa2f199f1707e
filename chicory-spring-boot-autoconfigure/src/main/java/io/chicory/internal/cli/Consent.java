package io.chicory.internal.cli;

import java.util.function.LongSupplier;

import picocli.CommandLine.Option;

import org.springframework.util.Assert;

/**
 * The user's leave to delete something.
 */
final class Consent {

	@Option(names = { "-y", "--yes" }, description = "Do not ask. It is needed where there is no terminal.")
	boolean given;

	void check(Terminal terminal) {
		Assert.isTrue(this.given || terminal.isInteractive(),
				"This deletes dead letters for good, and there is no terminal to ask on. Add --yes.");
	}

	boolean obtain(Terminal terminal, LongSupplier count) {
		if (this.given || terminal.confirm("Delete " + count.getAsLong() + " dead letter(s) for good?")) {
			return true;
		}
		terminal.tell("Nothing was deleted.");
		return false;
	}

}
