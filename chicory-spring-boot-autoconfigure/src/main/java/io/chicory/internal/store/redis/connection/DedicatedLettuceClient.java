package io.chicory.internal.store.redis.connection;

import java.util.concurrent.TimeUnit;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions.DisconnectedBehavior;
import io.lettuce.core.RedisClient;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.DefaultEventLoopGroupProvider;
import io.lettuce.core.resource.EventLoopGroupProvider;
import io.lettuce.core.resource.ThreadFactoryProvider;
import io.netty.util.concurrent.FastThreadLocalThread;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.IoThread;

/**
 * A Lettuce client with the application's settings, and one I/O thread of its own. So a
 * callback of the application that blocks cannot hold up a lease, and Chicory's commands
 * are neither traced nor timed as if they were the application's.
 */
final class DedicatedLettuceClient {

	private static final long SHUTDOWN_TIMEOUT_SECONDS = 2;

	private final AbstractRedisClient applicationClient;

	private final EventLoopGroupProvider ioThread;

	private final ClientResources resources;

	private final RedisClient client;

	DedicatedLettuceClient(AbstractRedisClient applicationClient) {
		ClientResources shared = applicationClient.getResources();
		this.applicationClient = applicationClient;
		this.ioThread = new DefaultEventLoopGroupProvider(1, (ThreadFactoryProvider) (name) -> RedisThread::new);
		// Not mutate(), after which the application's resources would never shut down.
		this.resources = ClientResources.builder()
			.eventLoopGroupProvider(this.ioThread)
			.commandLatencyRecorder(CommandLatencyRecorder.disabled())
			.eventExecutorGroup(shared.eventExecutorGroup())
			.timer(shared.timer())
			.eventBus(shared.eventBus())
			.nettyCustomizer(shared.nettyCustomizer())
			.socketAddressResolver(shared.socketAddressResolver())
			.addressResolverGroup(shared.addressResolverGroup())
			.build();
		this.client = RedisClient.create(this.resources);
		// Each link keeps its own deadlines and replaces its own connection.
		// A client that reconnects would log each failed write, and queue it again.
		this.client.setOptions(applicationClient.getOptions()
			.mutate()
			.autoReconnect(false)
			// Lettuce may hand a new connection over just before it counts as connected.
			.disconnectedBehavior(DisconnectedBehavior.ACCEPT_COMMANDS)
			.timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
			.build());
	}

	boolean isDerivedFrom(AbstractRedisClient other) {
		return this.applicationClient.equals(other);
	}

	RedisClient client() {
		return this.client;
	}

	void close() {
		// Bounded, as the owner may have stopped the threads that this waits for.
		Futures
			.ignoreFailure(this.client.shutdownAsync(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS)
				.orTimeout(SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS))
			.join();
		this.resources.shutdown(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS);
		this.ioThread.shutdown(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS);
	}

	// Netty keeps its buffers at hand only for threads of this class.
	private static final class RedisThread extends FastThreadLocalThread implements IoThread {

		RedisThread(Runnable work) {
			super(work, "chicory-redis");
			setDaemon(true);
		}

	}

}
