package com.example.manual;

import java.time.Duration;
import java.util.Locale;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;

/** Enqueues an invoice and a delayed reminder, for the example of testing.md. */
class Orders {

	private final TaskClient tasks;

	Orders(TaskClient tasks) {
		this.tasks = tasks;
	}

	void place(long id) {
		this.tasks.enqueue(TaskCall.of(Invoices::render, id, Locale.UK));
		this.tasks.enqueue(TaskCall.of(Orders::chase, id).withDelay(Duration.ofDays(3)));
	}

	@ChicoryTask
	public void chase(long id) {
		this.tasks.enqueue(TaskCall.of(Mailer::remind, id));
	}

}
