package io.chicory.testing;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.context.support.GenericApplicationContext;

import io.chicory.testing.Apps.Builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Starts the workers for a test that runs once on the Redis broker and once on the
 * in-memory broker. Both setups have the same total concurrency.
 */
public enum TestWorkers {

	/** Three applications that share a Redis. */
	REDIS(3),

	/** One application, because applications cannot share an in-memory broker. */
	MEMORY(1);

	private static final int TOTAL_CONCURRENCY = 12;

	private final int size;

	TestWorkers(int size) {
		this.size = size;
	}

	/**
	 * Starts the workers, which all share one instance of the task bean, and returns the
	 * first worker.
	 */
	public App start(Apps apps, Object tasks, String... properties) {
		return IntStream.range(0, this.size)
			.mapToObj((i) -> withSharedBean(apps.with(), tasks)
				.set("chicory.broker.type=" + name(), "chicory.worker.concurrency=" + TOTAL_CONCURRENCY / this.size)
				.set(properties)
				.start())
			.toList()
			.get(0);
	}

	@SuppressWarnings("unchecked")
	private static <T> Builder withSharedBean(Builder builder, T bean) {
		return builder
			.customize((application) -> application.initializers((context) -> ((GenericApplicationContext) context)
				.registerBean((Class<T>) bean.getClass(), () -> bean)));
	}

	/**
	 * Waits until Redis holds no task, limit bucket or unique key of the default queue.
	 */
	public static void awaitNothingLeft(Apps apps) {
		List<String> keys = Stream.of("limits", "parked", "uses", "gates", "unique", "held", "tasks", "delayed")
			.map((kind) -> apps.key(kind + ":default"))
			.toList();
		await().untilAsserted(
				() -> assertThat(keys).filteredOn((key) -> TestRedis.shared().commands().exists(key) > 0).isEmpty());
	}

}
