package io.chicory.internal.store.redis.connection;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.Transports;
import io.lettuce.core.tracing.MicrometerTracing;
import io.micrometer.observation.ObservationRegistry;
import io.netty.channel.EventLoopGroup;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests that Chicory's Redis client takes its address from the application's Lettuce
 * client, but shares neither its I/O threads nor its tracing.
 */
class DedicatedLettuceClientTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void tasksRunWhileTheApplicationBlocksAllOfLettucesThreads() {
		App app = this.apps.start(Echo.class);
		AbstractRedisClient client = app.bean(LettuceConnectionFactory.class).getRequiredNativeClient();
		EventLoopGroup threads = client.getResources()
			.eventLoopGroupProvider()
			.allocate(Transports.eventLoopGroupClass());
		CompletableFuture<Boolean> release = new CompletableFuture<>();
		threads.forEach((thread) -> thread.execute(release::join));
		try {
			assertThat(app.run(TaskCall.of(Echo::echo, "hello"))).isEqualTo("hello");
		}
		finally {
			release.complete(true);
			client.getResources().eventLoopGroupProvider().release(threads, 0, 1, TimeUnit.SECONDS);
		}
	}

	@Test
	void onlyTheApplicationsOwnCommandsAreObserved() {
		App app = this.apps.start(Echo.class, Observed.class);
		List<String> observed = app.bean(Observed.class).commands;
		assertThat(app.run(TaskCall.of(Echo::echo, "hello"))).isEqualTo("hello");
		assertThat(observed).isEmpty();
		app.bean(StringRedisTemplate.class).hasKey(this.apps.key("absent"));
		assertThat(observed).isNotEmpty();
	}

	@Test
	void connectionWithNoFixedMasterIsRefusedWithAdvice() {
		App app = this.apps.with(Echo.class)
			.producerOnly()
			.set("spring.data.redis.masterreplica.nodes=" + TestRedis.HOST + ":" + TestRedis.shared().port())
			.start();
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(Echo::echo, "hello")))
			.withMessageContaining("Set chicory.broker.redis.url");
	}

	static class Echo {

		@ChicoryTask
		String echo(String text) {
			return text;
		}

	}

	static class Observed implements ClientResourcesBuilderCustomizer {

		final List<String> commands = new CopyOnWriteArrayList<>();

		@Override
		public void customize(ClientResources.Builder resources) {
			ObservationRegistry registry = ObservationRegistry.create();
			registry.observationConfig().observationHandler((context) -> this.commands.add("command"));
			resources.tracing(new MicrometerTracing(registry, "Redis"));
		}

	}

}
