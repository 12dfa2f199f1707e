package io.chicory.sample.prime;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.sample.task.TaskReport;

/** Serves {@code POST /primes}, which enqueues the workflow that counts primes. */
@RestController
class PrimeController {

	private static final int MAX_MILLIONS = 1_000;

	private final TaskClient tasks;

	PrimeController(TaskClient tasks) {
		this.tasks = tasks;
	}

	@PostMapping("/primes")
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport count(@RequestParam int millions, @RequestParam(defaultValue = "0") int wait) {
		if (millions < 1 || millions > MAX_MILLIONS) {
			throw new ResponseStatusException(HttpStatus.BAD_REQUEST,
					"millions must be from 1 to " + MAX_MILLIONS + ".");
		}
		return TaskReport.of(this.tasks.enqueue(TaskCall.of(Primes::count, millions)), wait);
	}

}
