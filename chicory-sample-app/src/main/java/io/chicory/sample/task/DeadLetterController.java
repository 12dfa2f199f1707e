package io.chicory.sample.task;

import java.util.List;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.TaskClient;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;

/**
 * Serves the {@code /dead-letters} routes, which list the tasks that have failed
 * permanently and replay them.
 */
@RestController
class DeadLetterController {

	private final TaskAdmin admin;

	private final TaskClient tasks;

	DeadLetterController(TaskAdmin admin, TaskClient tasks) {
		this.admin = admin;
		this.tasks = tasks;
	}

	@GetMapping("/dead-letters")
	List<Summary> list() {
		return this.admin.queues()
			.stream()
			.flatMap((queue) -> this.admin.deadLetters(queue.name(), 100).stream())
			.map((deadLetter) -> new Summary(deadLetter.taskId(), deadLetter.taskName(), deadLetter.retries(),
					deadLetter.errorType() + ": " + deadLetter.errorMessage()))
			.toList();
	}

	@PostMapping("/dead-letters/{id}/replay")
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport replay(@PathVariable String id, @RequestParam(defaultValue = "0") int wait) {
		for (QueueInfo queue : this.admin.queues()) {
			if (this.admin.replayDeadLetter(queue.name(), id, true)) {
				// A replayed task keeps its id, and has all its retries back.
				return TaskReport.of(this.tasks.handle(id, Object.class), wait);
			}
		}
		throw new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such dead letter.");
	}

	record Summary(String id, String task, int retries, String error) {
	}

}
