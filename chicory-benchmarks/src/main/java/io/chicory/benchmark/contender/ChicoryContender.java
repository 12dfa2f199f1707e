package io.chicory.benchmark.contender;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.Assert;

import io.chicory.ChicoryWorker;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;

/**
 * Benchmarks Chicory as an application gets it: the starter with its meters, and the
 * default settings except for the concurrency.
 * <p>
 * This class also runs against an earlier build of the library, as the baseline, so it
 * must use only the public API.
 */
final class ChicoryContender implements Contender {

	private final ConfigurableApplicationContext context;

	private final TaskClient tasks;

	private final ChicoryWorker worker;

	private long timedBefore;

	ChicoryContender(int port, TaskRunTracker tracker, String... properties) {
		this.context = new SpringApplicationBuilder(Application.class)
			.properties("spring.data.redis.host=127.0.0.1", "spring.data.redis.port=" + port,
					"chicory.worker.concurrency=" + CONCURRENCY)
			.initializers(
					(GenericApplicationContext beans) -> beans.registerBean(Orders.class, () -> new Orders(tracker)))
			.run(properties);
		this.tasks = this.context.getBean(TaskClient.class);
		this.worker = this.context.getBean(ChicoryWorker.class);
		this.worker.stop();
	}

	@Override
	public void enqueue(Order order, TaskKind kind) {
		this.tasks.enqueue(callFor(order, kind));
	}

	@Override
	public void enqueueAll(List<Order> orders, TaskKind kind) {
		this.tasks.enqueueAll(orders.stream().<TaskCall<?>>map((order) -> callFor(order, kind)).toList());
	}

	private static TaskCall<?> callFor(Order order, TaskKind kind) {
		return switch (kind) {
			case PLAIN -> TaskCall.of(Orders::ship, order);
			case RESULT -> TaskCall.of(Orders::price, order);
			case DELAYED -> TaskCall.of(Orders::ship, order).withDelay(Duration.ofMillis(1));
			case DELAYED_BY_A_DAY -> TaskCall.of(Orders::ship, order).withDelay(Duration.ofDays(1));
			case AT_DUE_TIME -> TaskCall.of(Orders::ship, order).withEta(Instant.ofEpochMilli(order.due()));
			case LIMITED -> TaskCall.of(Orders::pick, order);
			case LIMITED_BY_CUSTOMER -> TaskCall.of(Orders::pick, order).withLimitKey(order.customer());
			case FAIR -> TaskCall.of(Orders::ship, order).withFairnessKey(order.customer());
			case STEPS -> TaskCall.of(Orders::fulfil, order);
			case SHORT_SLEEP -> TaskCall.of(Orders::await, order, 100);
			case LONG_SLEEP -> TaskCall.of(Orders::await, order, 1_000);
		};
	}

	@Override
	public long call(Order order) {
		return this.tasks.enqueue(TaskCall.of(Orders::price, order)).get(Duration.ofSeconds(10));
	}

	@Override
	public long waiting() {
		return this.context.getBean(TaskAdmin.class).queues().stream().mapToLong(QueueInfo::ready).sum();
	}

	@Override
	public void startWorker() {
		this.timedBefore = timed();
		this.worker.start();
	}

	@Override
	public boolean hasAcknowledged(int count) {
		return this.worker.stats().tasksProcessed() >= count;
	}

	@Override
	public void stopWorker() {
		this.worker.stop();
		Assert.state(this.worker.stats().tasksFailed() == 0, "Some tasks failed");
		Assert.state(timed() - this.timedBefore >= this.worker.stats().tasksProcessed(), "The meters are off");
	}

	private long timed() {
		return this.context.getBean(MeterRegistry.class)
			.find("chicory.task.execution")
			.timers()
			.stream()
			.mapToLong(Timer::count)
			.sum();
	}

	@Override
	public void close() {
		this.context.close();
	}

	@EnableAutoConfiguration
	static class Application {

	}

}
