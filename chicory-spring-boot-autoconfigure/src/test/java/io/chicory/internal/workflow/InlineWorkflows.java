package io.chicory.internal.workflow;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.internal.message.TaskIds;

import static org.awaitility.Awaitility.await;

/**
 * Declares tasks that run a lambda, so that a test can write a workflow inline. One bean
 * serves all of a test's applications.
 */
class InlineWorkflows {

	private final Map<String, Body> bodies = new ConcurrentHashMap<>();

	private final AtomicInteger runs = new AtomicInteger();

	/** Returns a call that runs a body. */
	TaskCall<Object> of(Body body) {
		return as("flow", body);
	}

	/** Returns a call that runs a body as one of the tasks below. */
	TaskCall<Object> as(String task, Body body) {
		String key = TaskIds.next();
		this.bodies.put(key, body);
		return TaskCall.named(task, key);
	}

	/** Counts the times that any body has begun. */
	int runs() {
		return this.runs.get();
	}

	@ChicoryTask(name = "flow")
	Object run(TaskContext task, String key) throws Exception {
		this.runs.incrementAndGet();
		return this.bodies.get(key).run(task);
	}

	@ChicoryTask(name = "once", delivery = DeliveryMode.AT_MOST_ONCE)
	Object runAtMostOnce(TaskContext task, String key) throws Exception {
		return run(task, key);
	}

	@ChicoryTask(name = "limited")
	Object runLimited(TaskContext task, String key) throws Exception {
		return run(task, key);
	}

	@ChicoryTask(name = "stage")
	CompletionStage<Object> runElsewhere(TaskContext task, String key) {
		return CompletableFuture.supplyAsync(() -> {
			try {
				return run(task, key);
			}
			catch (Exception ex) {
				throw new CompletionException(ex);
			}
		});
	}

	@ChicoryTask(name = "square", queue = "other")
	long square(long number) {
		return number * number;
	}

	static void awaitState(TaskHandle<?> handle, TaskState state) {
		await().until(handle::state, state::equals);
	}

	interface Body {

		Object run(TaskContext task) throws Exception;

	}

}
