package io.chicory.internal.message;

import java.util.Locale;

import org.springframework.util.Assert;

import io.chicory.internal.support.Names;

/**
 * The kinds of entry in a journal. Each has its own names, so that nothing sent to a task
 * can pass for one of its steps.
 */
public enum JournalEntryKind {

	STEP, SLEEP, SIGNAL, APPROVAL, CALL;

	private final String prefix = name().toLowerCase(Locale.ROOT) + " ";

	/**
	 * Returns the stored name for one that a user gave.
	 * @throws IllegalArgumentException if it cannot be a name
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

	/**
	 * Undoes {@link #entryName}.
	 */
	public String nameOf(String entryName) {
		return entryName.substring(this.prefix.length());
	}

}
