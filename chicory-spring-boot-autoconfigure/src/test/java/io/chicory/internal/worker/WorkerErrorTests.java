package io.chicory.internal.worker;

import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.AppenderBase;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.LivenessState;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.EventListener;
import org.springframework.util.ReflectionUtils;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueException;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.event.TaskEvent;
import io.chicory.internal.actuate.ChicoryHealthIndicator;
import io.chicory.internal.conflict.TaskNameMonitor;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.WorkerIdInUseException;
import io.chicory.internal.store.redis.connection.IoThreads;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Tests that a worker outlives an {@link Error} on each of its threads, or says so. */
class WorkerErrorTests {

	@AutoClose
	private final Apps apps = new Apps();

	private final Faults faults = new Faults();

	private App start(Class<?>... more) {
		return this.apps.with(Stream.concat(Stream.of(BasicTasks.class), Stream.of(more)).toArray(Class<?>[]::new))
			.lease(Duration.ofMillis(900))
			.set("chicory.worker.heartbeat-interval=100ms", "chicory.broker.redis.timeout=2s")
			.customize((builder) -> builder.listeners(this.faults)
				.initializers((context) -> context.getBeanFactory().addBeanPostProcessor(this.faults)))
			.start();
	}

	@Test
	void everyLoopGoesOnAfterErrorsInItsRequests() {
		App app = start(Ticks.class);
		app.enqueue(TaskCall.of(BasicTasks::hold));
		List<String> methods = List.of("settleAndFetch", "watchForReadyTask", "renewLeases", "claimExpiredLeases",
				"due", "declaredBy");
		methods.forEach((method) -> this.faults.next(method, 2, WorkerErrorTests::outOfMemory));
		await().until(this.faults::haveAllStruck);
		this.faults.called.clear();
		await().until(() -> this.faults.called.containsAll(methods));
		Ticks ticks = app.bean(Ticks.class);
		int before = ticks.count.get();
		await().until(() -> ticks.count.get() > before);
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "after"))).isEqualTo("after");
		assertThat(this.faults.liveness).doesNotContain(LivenessState.BROKEN);
		app.bean(BasicTasks.class).latch.open();
	}

	@Test
	void pollWhoseReplyIsLostInsideTheJvmIsRepeated() {
		App app = start();
		this.faults.next("settleAndFetch", 1, CompletableFuture::new);
		await().until(this.faults::haveAllStruck);
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "after"))).isEqualTo("after");
	}

	@Test
	void workerAndProducerGoOnAfterTheIoThreadHasDied() {
		App app = start();
		app.run(TaskCall.of(BasicTasks::echo, "before"));
		IoThreads.kill((RedisServer) new DirectFieldAccessor(this.faults.broker).getPropertyValue("broker.server"));
		await().ignoreException(EnqueueException.class)
			.until(() -> app.run(TaskCall.of(BasicTasks::echo, "after")).equals("after"));
	}

	@Test
	void tasksTimeOutAndEndWhileLoggingAndListenersThrowErrors() {
		App app = start(Fragile.class);
		Logger log = (Logger) LoggerFactory.getLogger("io.chicory");
		Appender<ILoggingEvent> failing = new AppenderBase<>() {
			@Override
			protected void append(ILoggingEvent event) {
				outOfMemory();
			}
		};
		failing.start();
		log.addAppender(failing);
		try {
			TaskHandle<Void> slow = app.enqueue(TaskCall.of(Fragile::overrun));
			app.bean(Fragile.class).latch.awaitInterrupts(1);
			log.detachAppender(failing);
			await().until(() -> slow.state() == TaskState.DEAD_LETTERED);
		}
		finally {
			log.detachAppender(failing);
		}
		int heard = app.bean(Fragile.class).events.get();
		app.run(TaskCall.of(BasicTasks::echo, "after"));
		await().until(() -> app.bean(Fragile.class).events.get() > heard);
	}

	@Test
	void workerThatCannotRecoverIsReportedAsBroken() {
		App app = start();
		this.faults.next("settleAndFetch", Integer.MAX_VALUE,
				() -> CompletableFuture
					.failedFuture(new NoClassDefFoundError("Could not initialize class io.netty.Example")
						.initCause(new ExceptionInInitializerError("Exception java.lang.OutOfMemoryError"))));
		await().until(() -> this.faults.liveness.contains(LivenessState.BROKEN));
		Health health = new ChicoryHealthIndicator(app.bean(Broker.class), app.bean(ResultBackend.class), app.worker(),
				Duration.ofMinutes(1), app.bean(TaskNameMonitor.class))
			.health();
		assertThat(health.getStatus()).isEqualTo(Status.DOWN);
		assertThat(health.getDetails().get("worker").toString()).contains("lack of memory");
		this.faults.planned.clear();
	}

	@Test
	void workerWhoseIdIsInUseGoesOnUnderANewOne() {
		App app = start();
		String id = app.worker().stats().workerId();
		this.faults.next("settleAndFetch", 1, () -> CompletableFuture.failedFuture(new WorkerIdInUseException()));
		await().until(() -> !app.worker().stats().workerId().equals(id));
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "after"))).isEqualTo("after");
	}

	private static Object outOfMemory() {
		throw new OutOfMemoryError("simulated");
	}

	static class Ticks {

		final AtomicInteger count = new AtomicInteger();

		@ChicoryTask
		@Recurring(every = "1s")
		void tick() {
			this.count.incrementAndGet();
		}

	}

	static class Fragile {

		final TaskLatch latch = new TaskLatch();

		final AtomicInteger events = new AtomicInteger();

		@ChicoryTask(timeout = "100ms", retry = @Retry(maxRetries = 0))
		void overrun() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@EventListener
		void onStarted(TaskEvent.Started event) {
			this.events.incrementAndGet();
			outOfMemory();
		}

	}

	/**
	 * Passes the worker's calls on to the real broker, except where a fault is planned.
	 */
	private static final class Faults implements BeanPostProcessor, ApplicationListener<AvailabilityChangeEvent<?>> {

		final Map<String, Fault> planned = new ConcurrentHashMap<>();

		final Set<String> called = ConcurrentHashMap.newKeySet();

		final List<Object> liveness = new CopyOnWriteArrayList<>();

		Broker broker;

		void next(String method, int times, Supplier<Object> answer) {
			this.planned.put(method, new Fault(new AtomicInteger(times), answer));
		}

		boolean haveAllStruck() {
			return this.planned.values().stream().allMatch((fault) -> fault.left().get() <= 0);
		}

		@Override
		public Object postProcessAfterInitialization(Object bean, String name) {
			if (bean instanceof Broker real) {
				this.broker = real;
				return wrap(Broker.class, real);
			}
			return bean;
		}

		private Object wrap(Class<?> type, Object target) {
			return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] { type }, (proxy, method, args) -> {
				Fault fault = this.planned.get(method.getName());
				if (fault != null && fault.left().getAndDecrement() > 0) {
					return fault.answer().get();
				}
				this.called.add(method.getName());
				Object result = ReflectionUtils.invokeMethod(method, target, args);
				return (result instanceof QueueConsumer || result instanceof ScheduleStore)
						? wrap(method.getReturnType(), result) : result;
			});
		}

		@Override
		public void onApplicationEvent(AvailabilityChangeEvent<?> event) {
			if (event.getState() instanceof LivenessState state) {
				this.liveness.add(state);
			}
		}

		private record Fault(AtomicInteger left, Supplier<Object> answer) {
		}

	}

}
