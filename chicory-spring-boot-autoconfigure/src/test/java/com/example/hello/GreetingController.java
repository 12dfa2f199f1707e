package com.example.hello;

import java.time.Duration;

import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;

/** Enqueues the task of getting-started.md, and responds with its result. */
@RestController
class GreetingController {

	private final TaskClient tasks;

	GreetingController(TaskClient tasks) {
		this.tasks = tasks;
	}

	@PostMapping("/greetings/{name}")
	String greet(@PathVariable String name) {
		TaskHandle<String> greeting = this.tasks.enqueue(TaskCall.of(Greetings::greet, name));
		try {
			return greeting.get(Duration.ofSeconds(30)) + "\n";
		}
		catch (TaskFailedException ex) {
			return greeting.state() + "\n";
		}
	}

}
