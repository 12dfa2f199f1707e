package io.chicory.internal.cli;

import java.math.BigDecimal;
import java.util.List;

import io.chicory.ChicoryTask;
import io.chicory.Retry;

/** Declares the tasks that the tests of the commands enqueue. */
class CommandTestTasks {

	@ChicoryTask(name = "echo")
	List<Object> echo(long whole, BigDecimal decimal) {
		return List.of(whole, decimal);
	}

	@ChicoryTask(name = "nothing")
	void nothing() {
	}

	@ChicoryTask(name = "fail", retry = @Retry(maxRetries = 0))
	void fail(String message) {
		throw new IllegalStateException(message);
	}

	@ChicoryTask(name = "bounce", queue = "mail", retry = @Retry(maxRetries = 0))
	void bounce(String message) {
		throw new UnsupportedOperationException(message);
	}

}
