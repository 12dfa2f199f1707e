package io.chicory.sample.webhook;

import org.springframework.core.env.Environment;
import org.springframework.stereotype.Service;
import org.springframework.web.client.RestClient;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskContext;

/**
 * Delivers a webhook over HTTP, in a task that has retries with backoff, a timeout, and a
 * rate limit for each customer.
 */
@Service
class Webhooks {

	private final RestClient http = RestClient.create();

	private final Environment environment;

	Webhooks(Environment environment) {
		this.environment = environment;
	}

	// An error status throws. The retries come after about 1, 2 and 4 seconds.
	@ChicoryTask(name = "webhooks.deliver", queue = "webhooks", timeout = "10s", limit = "webhooks",
			retry = @Retry(maxRetries = 3, delay = "1s", jitter = true))
	public Receipt deliver(TaskContext context, Webhook webhook) {
		this.http.post()
			.uri(this.environment.getRequiredProperty("sample.receiver-url"))
			// Every attempt has the same id, so a receiver can detect a duplicate.
			.header("Idempotency-Key", context.id())
			.body(webhook)
			.retrieve()
			.toBodilessEntity();
		return new Receipt(webhook.event(), context.retries());
	}

	/** Carries an event, and the number of times that the receiver should refuse it. */
	record Webhook(String event, int failures) {
	}

	record Receipt(String event, int retries) {
	}

}
