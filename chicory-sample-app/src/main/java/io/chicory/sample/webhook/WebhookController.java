package io.chicory.sample.webhook;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.sample.task.TaskReport;

/**
 * Serves {@code POST /webhooks}, which enqueues a webhook with its customer as the limit
 * key.
 */
@RestController
class WebhookController {

	private final TaskClient tasks;

	WebhookController(TaskClient tasks) {
		this.tasks = tasks;
	}

	@PostMapping("/webhooks")
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport send(@RequestParam String event, @RequestParam(defaultValue = "acme") String customer,
			@RequestParam(defaultValue = "0") int failures, @RequestParam(defaultValue = "0") int wait) {
		Webhooks.Webhook webhook = new Webhooks.Webhook(event, failures);
		return TaskReport.of(this.tasks.enqueue(TaskCall.of(Webhooks::deliver, webhook).withLimitKey(customer)), wait);
	}

}
