package com.example;

import java.io.IOException;
import java.time.LocalDate;
import java.util.List;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.TaskContext;

/**
 * Declares the integration application's tasks: a task with nested records that is
 * retried once, and a recurring task.
 */
public class Orders {

	@ChicoryTask(retry = @Retry(delay = "10ms"))
	public Receipt pack(TaskContext context, Order order) throws IOException {
		if (context.retries() == 0) {
			throw new IOException("The first attempt always fails");
		}
		return new Receipt(order.lines().get(0), context.retries());
	}

	@ChicoryTask(queue = "ticks")
	@Recurring(cron = "* * * * * *")
	public void tick() {
	}

	public record Order(List<Line> lines) {
	}

	public record Line(String sku, LocalDate due) {
	}

	public record Receipt(Line first, int retries) {
	}

}
