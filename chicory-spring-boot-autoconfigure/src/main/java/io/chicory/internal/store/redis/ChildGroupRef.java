package io.chicory.internal.store.redis;

/**
 * Points from a workflow's journal to one group of its child tasks, so that the children
 * can be cancelled when the workflow ends. The reference is stored as the name of a
 * journal field.
 *
 * @param queue the children's queue
 * @param id the group's id
 */
record ChildGroupRef(String queue, String id) {

	static final String FIELD_PREFIX = "#children ";

	static ChildGroupRef parse(String field) {
		String[] words = field.split(" ", 3);
		return new ChildGroupRef(words[1], words[2]);
	}

	String field() {
		return FIELD_PREFIX + this.queue + " " + this.id;
	}

}
