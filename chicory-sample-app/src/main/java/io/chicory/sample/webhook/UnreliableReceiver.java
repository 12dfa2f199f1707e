package io.chicory.sample.webhook;

import java.util.concurrent.atomic.AtomicInteger;

import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.util.ConcurrentLruCache;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;

/**
 * Simulates a customer's server that receives webhooks. It responds with 503 as many
 * times as the webhook's {@code failures} field says, and then accepts the webhook.
 */
@RestController
class UnreliableReceiver {

	private final ConcurrentLruCache<String, AtomicInteger> attempts = new ConcurrentLruCache<>(10_000,
			(key) -> new AtomicInteger());

	@PostMapping("/receiver")
	ResponseEntity<Void> receive(@RequestHeader("Idempotency-Key") String key, @RequestBody Webhooks.Webhook webhook) {
		boolean refused = this.attempts.get(key).incrementAndGet() <= webhook.failures();
		return ResponseEntity.status(refused ? HttpStatus.SERVICE_UNAVAILABLE : HttpStatus.NO_CONTENT).build();
	}

}
