package io.chicory.sample.task;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskState;

/** Serves <code>GET /tasks/{id}</code>, which reports any task's state and result. */
@RestController
class TaskController {

	private final TaskClient tasks;

	TaskController(TaskClient tasks) {
		this.tasks = tasks;
	}

	@GetMapping("/tasks/{id}")
	TaskReport find(@PathVariable String id, @RequestParam(defaultValue = "0") int wait) {
		TaskHandle<Object> task = this.tasks.handle(id, Object.class);
		if (task.state() == TaskState.UNKNOWN) {
			throw new ResponseStatusException(HttpStatus.NOT_FOUND,
					"There is no such task, or its result has expired.");
		}
		return TaskReport.of(task, wait);
	}

}
