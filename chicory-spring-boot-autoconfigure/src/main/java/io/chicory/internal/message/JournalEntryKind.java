package io.chicory.internal.message;

import java.util.Locale;

import org.springframework.util.Assert;

import io.chicory.internal.support.Names;

/**
 * Lists the kinds of entry in a workflow's journal, and prefixes each entry's stored name
 * with its kind. The prefix keeps the kinds apart, so that a signal sent to a task cannot
 * be mistaken for a step of the same name.
 */
public enum JournalEntryKind {

	// A CALL is a wait for child tasks.
	STEP, SLEEP, SIGNAL, APPROVAL, CALL;

	private final String prefix = name().toLowerCase(Locale.ROOT) + " ";

	/**
	 * Returns the stored name for the name that a user gave to a step or a wait.
	 * @throws IllegalArgumentException if the name is not valid
	 */
	public String entryName(String name) {
		Assert.notNull(name, "name must not be null");
		Assert.isTrue(Names.isIdentifier(name),
				() -> "The " + this.prefix + "name " + Names.quote(name) + " must be " + Names.IDENTIFIER_RULE);
		return this.prefix + name;
	}

	/**
	 * Returns the kind of a stored name.
	 */
	public static JournalEntryKind of(String entryName) {
		return valueOf(entryName.substring(0, entryName.indexOf(' ')).toUpperCase(Locale.ROOT));
	}

	/** Tells whether a stored name is of this kind. */
	public boolean isKindOf(String entryName) {
		return entryName.startsWith(this.prefix);
	}

	/**
	 * Returns the name that the user gave: the reverse of {@link #entryName}.
	 */
	public String nameOf(String entryName) {
		return entryName.substring(this.prefix.length());
	}

}
