package io.chicory.benchmark.contender;

import java.io.Serializable;

/**
 * Every task's argument, which is about 100 bytes of JSON.
 *
 * @param number counts from 0 in each trial
 * @param customer a name
 * @param email an address
 * @param cents what a task with a result returns
 * @param due in epoch milliseconds, for a task that should start on time
 */
public record Order(int number, String customer, String email, long cents, long due) implements Serializable {

	static Order numbered(int number, long due) {
		return new Order(number, "customer-" + number, "someone@example.com", 12_950, due);
	}

}
