package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.VoidOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.redis.connection.RedisErrorKind;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.connection.Router;
import io.chicory.internal.support.Utf8;

/**
 * Wakes an idle worker. It blocks in a plain {@code XREAD}, which takes nothing from the
 * queue, so a read that is abandoned or broken strands no task, and every fetch goes
 * through the one script that knows of priorities and free slots.
 */
final class ReadyTaskWatcher {

	private static final Log LOG = LogFactory.getLog(ReadyTaskWatcher.class);

	private static final String CANCEL = "cancel:";

	private final RedisServer server;

	private final QueueKeys keys;

	private final Duration block;

	private final QueueConsumer.QueueListener listener;

	private final Router router;

	private final Consumer<byte[]> signals = this::onSignal;

	private final AtomicBoolean watching = new AtomicBoolean();

	private final AtomicBoolean warned = new AtomicBoolean();

	private volatile List<String> cursors = List.of("0-0", "0-0", "0-0");

	ReadyTaskWatcher(RedisServer server, QueueKeys keys, Duration block, QueueConsumer.QueueListener listener) {
		this.server = server;
		this.keys = keys;
		this.block = block;
		this.listener = listener;
		this.router = server.newRouter();
		// A delay may have been added before the subscription was in place.
		server.subscriptions().add(keys.notificationChannel(), this.signals).thenRun(listener::onNextDueChanged);
	}

	/** Notes the last entry that was delivered from each lane, if that is known. */
	void moveTo(List<String> lastDelivered) {
		if (!lastDelivered.isEmpty()) {
			this.cursors = lastDelivered;
		}
	}

	void watch() {
		if (!this.watching.compareAndSet(false, true)) {
			return;
		}
		CommandArgs<byte[], byte[]> args = new CommandArgs<>(ByteArrayCodec.INSTANCE).add("COUNT")
			.add(1)
			.add("BLOCK")
			.add(this.block.toMillis())
			.add("STREAMS")
			.addKeys(this.keys.readyStreams());
		this.cursors.forEach(args::add);
		// Not VoidOutput.create(), which takes an error for success.
		this.router
			.call(this.keys.readyStreams().get(0), this.block,
					(commands) -> commands.dispatch(CommandType.XREAD, new VoidOutput<>(ByteArrayCodec.INSTANCE), args))
			.whenComplete((none, failure) -> {
				this.watching.set(false);
				// Ringing on a failure would spin. The worker's slow poll retries.
				if (failure == null) {
					this.listener.onTaskReady();
				}
				else if (RedisErrorKind.of(failure.getCause()) == RedisErrorKind.DENIED
						&& this.warned.compareAndSet(false, true)) {
					LOG.warn("An idle worker cannot wait for tasks, so it looks for them once a second. "
							+ failure.getMessage());
				}
			});
	}

	CompletableFuture<Void> keepListening() {
		return this.server.subscriptions().synchronize(this.keys.notificationChannel());
	}

	private void onSignal(byte[] message) {
		String signal = Utf8.text(message);
		if (signal.startsWith(CANCEL)) {
			this.listener.onTaskCancelled(signal.substring(CANCEL.length()));
		}
		else {
			this.listener.onNextDueChanged();
		}
	}

	void close() {
		this.server.subscriptions().remove(this.keys.notificationChannel(), this.signals);
		this.server.closeRouter(this.router);
	}

}
