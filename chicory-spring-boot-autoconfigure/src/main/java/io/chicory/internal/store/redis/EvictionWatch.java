package io.chicory.internal.store.redis;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;

/**
 * Notices a server that may evict queues. It needs {@code INFO}, and does without where
 * that is denied.
 */
final class EvictionWatch {

	private static final Log LOG = LogFactory.getLog(EvictionWatch.class);

	private static final long REPEAT_NANOS = TimeUnit.MINUTES.toNanos(1);

	private static final Pattern UNSAFE = Pattern.compile("^maxmemory_policy:(allkeys-\\S+)", Pattern.MULTILINE);

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	// By queue, as each node of a Cluster has its own policy.
	private final Map<String, Long> askedAt = new ConcurrentHashMap<>();

	private final Map<String, String> unsafe = new ConcurrentHashMap<>();

	private final AtomicBoolean warned = new AtomicBoolean();

	private volatile boolean denied;

	EvictionWatch(RedisServer server, Function<String, QueueKeys> keys) {
		this.server = server;
		this.keys = keys;
	}

	/** Looks at a queue's server in the background, unless it has lately. */
	void check(String queue) {
		long now = System.nanoTime();
		Long last = this.askedAt.get(queue);
		if (this.denied || (last != null && now - last < REPEAT_NANOS)) {
			return;
		}
		this.askedAt.put(queue, now);
		this.server.call(this.keys.apply(queue).readyLanes().get(0), (commands) -> commands.info("memory"))
			.whenComplete((info, failure) -> {
				if (failure == null) {
					note(queue, UNSAFE.matcher(info));
				}
				else if (Refusal.of(failure.getCause()) == Refusal.DENIED) {
					this.denied = true;
				}
				else if (!StoreException.is(Kind.REFUSED, failure)) {
					this.askedAt.remove(queue);
				}
			});
	}

	private void note(String queue, Matcher policy) {
		if (!policy.find()) {
			this.unsafe.remove(queue);
			return;
		}
		if (this.warned.compareAndSet(false, true)) {
			LOG.warn("Redis has maxmemory-policy " + policy.group(1)
					+ ", so it may delete whole queues when it is full. Set maxmemory-policy to noeviction.");
		}
		this.unsafe.put(queue, policy.group(1));
	}

	Optional<String> unsafePolicy() {
		return this.unsafe.values().stream().findAny();
	}

}
