package io.chicory.benchmark.contender;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnection;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettucePoolingClientConfiguration;
import org.springframework.data.redis.connection.stream.Consumer;
import org.springframework.data.redis.connection.stream.MapRecord;
import org.springframework.data.redis.connection.stream.ReadOffset;
import org.springframework.data.redis.connection.stream.StreamOffset;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.stream.StreamMessageListenerContainer;
import org.springframework.data.redis.stream.StreamMessageListenerContainer.StreamMessageListenerContainerOptions;

/**
 * Benchmarks the queue that a team would write by hand with Spring Data Redis: a stream
 * listener container hands entries to a thread pool, which acknowledges and deletes each
 * entry.
 */
final class ListenerContender implements Contender {

	private static final String STREAM = "orders";

	private static final String GROUP = "workers";

	private static final int MAX_IN_FLIGHT = 2 * CONCURRENCY;

	private final JsonMapper json = new JsonMapper();

	private final ExecutorService threads = Executors.newFixedThreadPool(CONCURRENCY);

	private final Semaphore capacity = new Semaphore(MAX_IN_FLIGHT);

	private final AtomicInteger acknowledged = new AtomicInteger();

	private final TaskRunTracker tracker;

	private final LettuceConnectionFactory connections;

	private final StringRedisTemplate redis;

	private final StreamMessageListenerContainer<String, MapRecord<String, String, String>> container;

	ListenerContender(int port, TaskRunTracker tracker) {
		this.tracker = tracker;
		// Without a pool, each blocking read and pipeline would open a connection.
		this.connections = new LettuceConnectionFactory(new RedisStandaloneConfiguration("127.0.0.1", port),
				LettucePoolingClientConfiguration.defaultConfiguration());
		this.connections.setPipeliningFlushPolicy(LettuceConnection.PipeliningFlushPolicy.flushOnClose());
		this.connections.start();
		this.redis = new StringRedisTemplate(this.connections);
		this.container = StreamMessageListenerContainer.create(this.connections,
				StreamMessageListenerContainerOptions.builder()
					.batchSize(MAX_IN_FLIGHT)
					.pollTimeout(Duration.ofMillis(200))
					.build());
		this.container.receive(Consumer.from(GROUP, "one"), StreamOffset.create(STREAM, ReadOffset.lastConsumed()),
				this::onEntry);
	}

	private void onEntry(MapRecord<String, String, String> entry) {
		this.capacity.acquireUninterruptibly();
		this.threads.execute(() -> {
			this.tracker.recordRun(this.json.readValue(entry.getValue().get("data"), Order.class));
			this.redis.opsForStream().acknowledge(GROUP, entry);
			this.redis.opsForStream().delete(entry);
			this.acknowledged.incrementAndGet();
			this.capacity.release();
		});
	}

	@Override
	public void enqueue(Order order, TaskKind kind) {
		this.redis.opsForStream().add(STREAM, Map.of("data", this.json.writeValueAsString(order)));
	}

	@Override
	public void enqueueAll(List<Order> orders, TaskKind kind) {
		this.redis.execute((RedisCallback<List<@Nullable Object>>) (connection) -> {
			connection.openPipeline();
			orders.forEach((order) -> connection.streamCommands()
				.xAdd(STREAM.getBytes(StandardCharsets.UTF_8),
						Map.of("data".getBytes(StandardCharsets.UTF_8), this.json.writeValueAsBytes(order))));
			return connection.closePipeline();
		});
	}

	@Override
	public long waiting() {
		return this.redis.opsForStream().size(STREAM);
	}

	@Override
	public void startWorker() {
		this.redis.opsForStream().createGroup(STREAM, ReadOffset.from("0"), GROUP);
		this.acknowledged.set(0);
		this.container.start();
	}

	@Override
	public boolean hasAcknowledged(int count) {
		return this.acknowledged.get() >= count;
	}

	@Override
	public void stopWorker() {
		this.container.stop();
		// The container's last read must end before the stream is deleted.
		LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(300));
	}

	@Override
	public void close() {
		this.threads.shutdown();
		this.connections.destroy();
	}

}
