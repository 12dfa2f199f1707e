package com.example.upgrade;

/**
 * Describes one call of {@link Jobs}, such that its task id says all there is to know.
 *
 * @param kind the name of the task and of its limit, or {@code fair} or {@code expiring}
 * @param key the limit key or fairness key
 * @param number the job's place in the order of enqueueing
 */
record Job(String kind, String key, int number) {

	static Job withId(String id) {
		String[] parts = id.split("\\.", -1);
		return new Job(parts[0], parts[1], Integer.parseInt(parts[2]));
	}

	String id() {
		return this.kind + "." + this.key + "." + this.number;
	}

	int cost() {
		return 1 + this.number % 5;
	}

}
