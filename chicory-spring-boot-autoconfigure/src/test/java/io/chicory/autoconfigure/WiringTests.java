package io.chicory.autoconfigure;

import java.io.IOException;
import java.math.BigDecimal;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;

import io.lettuce.core.resource.ClientResources;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.ObjectMapper;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.core.convert.ConversionService;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.scheduling.TaskScheduler;

import io.chicory.ChicoryException;
import io.chicory.ChicoryTask;
import io.chicory.ChicoryWorker;
import io.chicory.EnqueueException;
import io.chicory.ResultTimeoutException;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.admin.TaskAdmin;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.memory.MemoryResultBackend;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests which beans the auto-configuration creates or backs off from, and that it leaves
 * the host application's own beans unchanged.
 */
class WiringTests {

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(classes = { TaskClient.class, TaskAdmin.class, ChicoryWorker.class })
	<T> void beanBacksOffForTheApplicationsOwn(Class<T> type) {
		T own = this.apps.with().start().bean(type);
		App app = this.apps.with(Echo.class)
			.customize((builder) -> builder
				.initializers((context) -> context.getBeanFactory().registerSingleton("own", own)))
			.start();
		assertThat(app.context().getBeanNamesForType(type)).containsExactly("own");
	}

	@Test
	void storesBackOffForTheApplicationsOwn() {
		App app = this.apps.start(OwnStores.class, Echo.class);
		assertThat(app.run(TaskCall.of(Echo::echo, "hi"))).isEqualTo("hi");
		assertThat(app.context().getBeanNamesForType(Broker.class)).containsExactly("broker");
		assertThat(app.context().getBeanNamesForType(ResultBackend.class)).containsExactly("backend");
	}

	@ParameterizedTest
	@ValueSource(strings = { "false", "False", "0", "off" })
	void switchedOffItAddsNoBeanAndChecksNoProperty(String off) {
		App app = this.apps.with(Echo.class).set("chicory.enabled=" + off, "chicory.worker.concurrency=-1").start();
		assertThat(app.context().getBeanDefinitionNames()).noneMatch((name) -> name.startsWith("chicory"));
	}

	@Test
	void noWorkerRunsWithoutTasksOrWhenSwitchedOff() {
		App idle = this.apps.start();
		assertThat(idle.worker().isRunning()).isFalse();
		assertThat(this.apps.with(Echo.class).producerOnly().start().context().getBeanNamesForType(ChicoryWorker.class))
			.isEmpty();
		assertThat(idle.admin().workers()).isEmpty();
	}

	@Test
	void memoryBrokerNeedsNoRedis() {
		App app = this.apps.with(Echo.class)
			.set("chicory.broker.type=memory", "spring.data.redis.port=" + TestRedis.freePort())
			.start();
		assertThat(app.run(TaskCall.of(Echo::echo, "hi"))).isEqualTo("hi");
	}

	@Test
	void withoutABackendTasksRunAndLeaveNoResult() {
		App app = this.apps.with(Echo.class).set("chicory.backend.type=none").start();
		TaskHandle<String> handle = app.enqueue(TaskCall.of(Echo::echo, "hi"));
		await().until(() -> app.worker().stats().tasksProcessed() == 1);
		assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.isNotInstanceOf(ResultTimeoutException.class);
		assertThat(TestRedis.shared().commands().keys(this.apps.key("*"))).isNotEmpty()
			.noneMatch((key) -> key.contains(":result:") || key.contains(":heartbeat:"));
	}

	@Test
	void applicationStartsWhileNothingListens() {
		App app = this.apps.with(Echo.class).set("spring.data.redis.port=" + TestRedis.freePort()).start();
		assertThat(app.worker().isRunning()).isTrue();
		assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> app.enqueue(TaskCall.of(Echo::echo, "hi")));
	}

	@Test
	void workerThatStartedBeforeRedisFindsIt() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared())) {
			proxy.goDown();
			App worker = this.apps.with(Echo.class).set("chicory.broker.redis.url=" + proxy.url()).start();
			TaskHandle<String> handle = this.apps.start().enqueue(TaskCall.of(Echo::echo, "hi"));
			proxy.comeUp();
			assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("hi");
			worker.close();
		}
	}

	@Test
	void hostsMapperIsUsedButLeftAsItWas() {
		App without = this.apps.with()
			.set("chicory.enabled=false", "spring.jackson.property-naming-strategy=SNAKE_CASE")
			.start();
		App app = this.apps.with(Echo.class).set("spring.jackson.property-naming-strategy=SNAKE_CASE").start();
		assertThat(app.run(TaskCall.of(Echo::price).withId("price"))).isEqualTo(new Price(new BigDecimal("1.10")));
		assertThat(TestRedis.shared().commands().get(this.apps.key("result:price"))).contains("net_amount");
		assertThat(app.bean(JsonMapper.class).readValue("1.10", Object.class)).isEqualTo(1.1);
		assertThat(app.bean(JsonMapper.class).deserializationConfig().getDeserializationFeatures())
			.isEqualTo(without.bean(JsonMapper.class).deserializationConfig().getDeserializationFeatures());
		// If Chicory declared a bean of one of these types, that bean would displace the
		// application's bean, or make Spring Boot's back off.
		for (Class<?> type : List.of(ObjectMapper.class, Executor.class, TaskScheduler.class, Clock.class,
				RedisConnectionFactory.class, ClientResources.class, jakarta.validation.Validator.class,
				ConversionService.class, BeanPostProcessor.class)) {
			assertThat(app.context().getBeanNamesForType(type)).as(type.getName())
				.containsExactly(without.context().getBeanNamesForType(type));
		}
	}

	record Price(BigDecimal netAmount) {
	}

	static class Echo {

		@ChicoryTask
		String echo(String text) {
			return text;
		}

		@ChicoryTask
		Price price() {
			return new Price(new BigDecimal("1.10"));
		}

	}

	static class OwnStores {

		@Bean
		ResultBackend backend() {
			return new MemoryResultBackend(Clock.systemUTC(), Duration.ofHours(1));
		}

		@Bean
		Broker broker(ResultBackend backend) {
			return new MemoryBroker(Clock.systemUTC(),
					new BrokerSettings(Duration.ofSeconds(30), 0, 0, Duration.ofHours(1)), backend);
		}

	}

}
