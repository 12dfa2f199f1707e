package io.chicory.testing;

import java.util.List;

import org.springframework.context.ConfigurableApplicationContext;

import io.chicory.ChicoryWorker;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskAdmin;

import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Wraps a Spring application that a test has started, with shortcuts to enqueue tasks and
 * to reach Chicory's beans. {@link Apps} creates the instances.
 *
 * @param context the application's context
 */
public record App(ConfigurableApplicationContext context) implements AutoCloseable {

	public <T> T bean(Class<T> type) {
		return this.context.getBean(type);
	}

	public TaskClient tasks() {
		return bean(TaskClient.class);
	}

	public TaskAdmin admin() {
		return bean(TaskAdmin.class);
	}

	public ChicoryWorker worker() {
		return bean(ChicoryWorker.class);
	}

	public <R> TaskHandle<R> enqueue(TaskCall<R> call) {
		return tasks().enqueue(call);
	}

	/** Enqueues a call, and waits for its result. */
	public <R> R run(TaskCall<R> call) {
		return enqueue(call).get(TestTimeout.WAIT);
	}

	/** Enqueues a call, waits for it to fail permanently, and returns the failure. */
	public TaskFailedException failureOf(TaskCall<?> call) {
		TaskHandle<?> handle = enqueue(call);
		return assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.actual();
	}

	public List<DeadLetter> awaitDeadLetters(int count) {
		return await().until(() -> admin().deadLetters("default", 1_000), (deadLetters) -> deadLetters.size() == count);
	}

	@Override
	public void close() {
		this.context.close();
	}

}
