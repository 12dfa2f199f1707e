package com.example;

import java.time.LocalDate;
import java.util.List;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.admin.TaskAdmin;

/**
 * Lets the integration tests enqueue an order, read its result and pause the queue over
 * HTTP.
 */
@RestController
class OrderController {

	private final TaskClient tasks;

	private final TaskAdmin admin;

	OrderController(TaskClient tasks, TaskAdmin admin) {
		this.tasks = tasks;
		this.admin = admin;
	}

	@PostMapping("/orders/{sku}")
	String order(@PathVariable String sku) {
		Orders.Order order = new Orders.Order(List.of(new Orders.Line(sku, LocalDate.of(2030, 1, 2))));
		return this.tasks.enqueue(TaskCall.of(Orders::pack, order)).id();
	}

	@GetMapping("/receipts/{id}")
	String receipt(@PathVariable String id) throws Exception {
		Orders.Receipt receipt = this.tasks.handle(id, Orders.Receipt.class).toFuture().get();
		return receipt.first().sku() + " " + receipt.first().due() + " " + receipt.retries();
	}

	@PostMapping("/pause")
	void pause() {
		this.admin.pauseQueue("default");
	}

	@PostMapping("/resume")
	void resume() {
		this.admin.resumeQueue("default");
	}

}
