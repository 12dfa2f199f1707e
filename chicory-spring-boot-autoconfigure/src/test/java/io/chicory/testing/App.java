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
 * A running application.
 *
 * @param context its beans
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

	/** Enqueues a call, and waits for it to fail for good. */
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
