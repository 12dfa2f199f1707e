package io.chicory.sample.demo;

import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;

/**
 * Enqueues made-up tasks every two seconds, so that the sample's dashboard has something
 * to show. The tasks only sleep and sometimes fail, and send nothing anywhere.
 */
@Service
@ConditionalOnWebApplication
@ConditionalOnBooleanProperty("sample.demo-load")
class DemoLoad {

	private static final List<String> CUSTOMERS = List.of("acme", "globex", "initech");

	private final Random random = new Random();

	private final TaskClient tasks;

	DemoLoad(TaskClient tasks) {
		this.tasks = tasks;
	}

	@ChicoryTask(name = "demo.wave", ignoreResult = true)
	@Recurring(every = "2s")
	public void enqueueBatch() {
		double loadFactor = 1.2 + Math.sin(Instant.now().getEpochSecond() / 20.0);
		List<TaskCall<?>> calls = new ArrayList<>();
		for (int i = 0; i < 6 * loadFactor; i++) {
			calls.add(TaskCall.of(DemoLoad::mail, "user" + this.random.nextInt(1_000) + "@example.com")
				.withDelay(Duration.ofSeconds(this.random.nextInt(5))));
		}
		for (int i = 0; i < 2 * loadFactor; i++) {
			String customer = CUSTOMERS.get(this.random.nextInt(CUSTOMERS.size()));
			calls.add(TaskCall.of(DemoLoad::invoice, customer, 1_000 + this.random.nextInt(9_000))
				.withLimitKey(customer));
		}
		// These calls are unique, so each is enqueued again only after someone has
		// decided the previous refund.
		calls.add(TaskCall.named("refunds.pay", "demo-1041", 80).unique("demo-1041"));
		calls.add(TaskCall.named("refunds.pay", "demo-1042", 2_400).unique("demo-1042"));
		this.tasks.enqueueAll(calls);
	}

	@ChicoryTask(name = "demo.mail", queue = "mail", ignoreResult = true, retry = @Retry(maxRetries = 1, delay = "3s"))
	public void mail(String address) throws InterruptedException, SocketTimeoutException {
		Thread.sleep(50 + this.random.nextInt(250));
		if (this.random.nextInt(14) == 0) {
			throw new SocketTimeoutException("The mail server did not answer for " + address);
		}
	}

	@ChicoryTask(name = "demo.invoice", queue = "invoices", limit = "invoices", retry = @Retry(maxRetries = 0))
	public String invoice(TaskContext task, String customer, int number) throws InterruptedException {
		for (int page = 1; page <= 4; page++) {
			Thread.sleep(400);
			task.progress(page / 4.0, "Page " + page + " of 4");
		}
		if (this.random.nextInt(30) == 0) {
			throw new IllegalStateException("Invoice " + number + " has no tax rate");
		}
		return customer + "-" + number + ".pdf";
	}

}
