package io.chicory.testing;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.context.support.GenericApplicationContext;

import io.chicory.testing.Apps.Builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** The workers of a test that runs on either broker. */
public enum TestWorkers {

	/** Three applications. */
	REDIS(3),

	/** One application, as that is all that can share its memory. */
	MEMORY(1);

	private static final int TOTAL_CONCURRENCY = 12;

	private final int size;

	TestWorkers(int size) {
		this.size = size;
	}

	/**
	 * Starts the workers, which all have the same instance of a bean, and returns one.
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
	 * Waits until Redis holds nothing of the default queue's tasks, limits or unique
	 * keys.
	 */
	public static void awaitNothingLeft(Apps apps) {
		List<String> keys = Stream.of("limits", "parked", "uses", "gates", "unique", "held", "tasks", "delayed")
			.map((kind) -> apps.key(kind + ":default"))
			.toList();
		await().untilAsserted(
				() -> assertThat(keys).filteredOn((key) -> TestRedis.shared().commands().exists(key) > 0).isEmpty());
	}

}
