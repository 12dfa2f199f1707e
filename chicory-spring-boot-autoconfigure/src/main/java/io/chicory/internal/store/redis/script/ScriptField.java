package io.chicory.internal.store.redis.script;

import org.jspecify.annotations.Nullable;

/**
 * Describes one named value that a Lua script declares: an argument, a part of the reply,
 * or a field of a record.
 *
 * @param name its name in both Java and Lua
 * @param position its position among the fields that are declared with it, from 0
 * @param type its type, or the type of its elements if it is a list
 * @param recordName the name of its record, if its type is {@link ValueType#RECORD}
 * @param list whether it is a list
 * @param optional whether it may be absent, which Lua sees as {@code nil}
 */
record ScriptField(String name, int position, ValueType type, @Nullable String recordName, boolean list,
		boolean optional) {

	/**
	 * Tells whether the field is a boolean or optional. All such fields of a record share
	 * one argument, a string with a 0 or a 1 for each. So an absent value costs Redis
	 * nothing.
	 */
	boolean hasFlag() {
		return this.optional || this.type == ValueType.BOOLEAN;
	}

	/** The types that a script can declare. */
	enum ValueType {

		/** Text or bytes. Java may also give a number, which is sent as its text. */
		STRING,

		/** A Lua number. In a reply, Redis cuts off any fraction. */
		NUMBER,

		/** True or false. */
		BOOLEAN,

		/** The name of a Redis key, which is sent among {@code KEYS}. Arguments only. */
		KEY,

		/** A list of names and values in turn, as from {@code HGETALL}. Replies only. */
		MAP,

		/** A table with the fields of a declared record. */
		RECORD

	}

}
