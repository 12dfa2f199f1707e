package io.chicory.internal.message;

import java.util.Locale;

import org.springframework.util.Assert;

import io.chicory.internal.support.Names;

/**
 * The kinds of entry in a journal. Each has its own names, so that nothing sent to a task
 * can pass for one of its steps.
 */
public enum EntryKind {

	STEP, SLEEP, SIGNAL, APPROVAL, CALL;

	private final String prefix = name().toLowerCase(Locale.ROOT) + " ";

	/**
	 * Returns the stored name for one that a user gave.
	 * @throws IllegalArgumentException if it cannot be a name
	 */
	public String entry(String name) {
		Assert.notNull(name, "name must not be null");
		Assert.isTrue(Names.isLabel(name),
				() -> "The " + this.prefix + "name " + Names.quote(name) + " must be " + Names.LABEL_RULE);
		return this.prefix + name;
	}

	/**
	 * Returns the kind of a stored name.
	 */
	public static EntryKind of(String entry) {
		return valueOf(entry.substring(0, entry.indexOf(' ')).toUpperCase(Locale.ROOT));
	}

	/**
	 * Undoes {@link #entry}.
	 */
	public String nameOf(String entry) {
		return entry.substring(this.prefix.length());
	}

}
