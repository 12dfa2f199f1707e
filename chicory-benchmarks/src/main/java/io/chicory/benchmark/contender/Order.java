package io.chicory.benchmark.contender;

import java.io.Serializable;

/**
 * Carries the argument of every benchmark task, which is about 100 bytes of JSON.
 *
 * @param number identifies the task, counting from 0 in each trial
 * @param customer a name, which is the key of a task that has one
 * @param email an address that pads the payload
 * @param cents the value that a task with a result returns
 * @param due when the task should start, in epoch milliseconds, or 0 if its lateness is
 * not measured
 */
public record Order(int number, String customer, String email, long cents, long due) implements Serializable {

	static Order numbered(int number, long due) {
		return ofCustomer(number, number, due);
	}

	static Order ofCustomer(int customer, int number, long due) {
		return new Order(number, "customer-" + customer, "someone@example.com", 12_950, due);
	}

}
