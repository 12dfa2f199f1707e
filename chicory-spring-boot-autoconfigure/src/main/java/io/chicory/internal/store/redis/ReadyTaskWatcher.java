package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.VoidOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.internal.store.redis.connection.RedisErrorKind;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.connection.Router;

/**
 * Wakes an idle worker when a task is added to one of a queue's streams. It blocks in a
 * plain {@code XREAD} on a connection of its own. That read takes nothing from the queue,
 * so a broken read strands no task, and every fetch goes through the one script that
 * knows of priorities and limits.
 */
final class ReadyTaskWatcher {

	private static final Log LOG = LogFactory.getLog(ReadyTaskWatcher.class);

	private final RedisServer server;

	private final List<byte[]> streams;

	private final Duration block;

	private final Runnable onTaskReady;

	private final Router router;

	private final AtomicBoolean watching = new AtomicBoolean();

	private final AtomicBoolean warned = new AtomicBoolean();

	private volatile List<String> cursors = List.of("0-0", "0-0", "0-0");

	ReadyTaskWatcher(RedisServer server, List<byte[]> streams, Duration block, Runnable onTaskReady) {
		this.server = server;
		this.streams = streams;
		this.block = block;
		this.onTaskReady = onTaskReady;
		this.router = server.newRouter();
	}

	/**
	 * Sets the entry id after which each stream is watched. An empty list changes
	 * nothing.
	 */
	void watchFrom(List<String> lastDelivered) {
		if (!lastDelivered.isEmpty()) {
			this.cursors = lastDelivered;
		}
	}

	/** Starts a blocking read, unless one is in flight. */
	void watch() {
		if (!this.watching.compareAndSet(false, true)) {
			return;
		}
		CommandArgs<byte[], byte[]> args = new CommandArgs<>(ByteArrayCodec.INSTANCE).add("COUNT")
			.add(1)
			.add("BLOCK")
			.add(this.block.toMillis())
			.add("STREAMS")
			.addKeys(this.streams);
		this.cursors.forEach(args::add);
		// The shared VoidOutput.create() would take an error from Redis for success.
		this.router
			.call(this.streams.get(0), this.block,
					(commands) -> commands.dispatch(CommandType.XREAD, new VoidOutput<>(ByteArrayCodec.INSTANCE), args))
			.whenComplete((none, failure) -> {
				this.watching.set(false);
				// Waking the worker after a failure would spin. Its regular poll retries.
				if (failure == null) {
					this.onTaskReady.run();
				}
				else if (RedisErrorKind.of(failure.getCause()) == RedisErrorKind.DENIED
						&& this.warned.compareAndSet(false, true)) {
					LOG.warn("An idle worker cannot wait for tasks, so it looks for them once a second. "
							+ failure.getMessage());
				}
			});
	}

	void close() {
		this.server.closeRouter(this.router);
	}

}
