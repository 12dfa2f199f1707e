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
 * Creates and owns the Lettuce client that Chicory uses, which copies the settings of the
 * application's client but has an I/O thread of its own.
 * <p>
 * So an application callback that blocks Lettuce's threads cannot delay a lease renewal,
 * and Chicory's commands do not appear in the application's Redis traces and metrics.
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
		// The resources are copied one by one, because after shared.mutate() the
		// application's resources would never shut down.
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
		// ManagedConnection enforces deadlines and reconnects. If Lettuce reconnected, it
		// would log each failed write and queue the command again.
		this.client.setOptions(applicationClient.getOptions()
			.mutate()
			.autoReconnect(false)
			// Lettuce may return a new connection just before it marks it as connected.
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
		// The wait is bounded, because the application may already have stopped the
		// shared threads that complete the shutdown.
		Futures
			.ignoreFailure(this.client.shutdownAsync(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS)
				.orTimeout(SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS))
			.join();
		this.resources.shutdown(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS);
		this.ioThread.shutdown(0, SHUTDOWN_TIMEOUT_SECONDS, TimeUnit.SECONDS);
	}

	// Netty caches buffers only for threads that extend FastThreadLocalThread.
	private static final class RedisThread extends FastThreadLocalThread implements IoThread {

		RedisThread(Runnable work) {
			super(work, "chicory-redis");
			setDaemon(true);
		}

	}

}
