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
import io.chicory.internal.store.StoreException.Reason;
import io.chicory.internal.store.redis.connection.RedisErrorKind;
import io.chicory.internal.store.redis.connection.RedisServer;

/**
 * Warns if Redis's {@code maxmemory-policy} lets it delete whole queues when it is full,
 * and keeps the finding for the health check. It has no timer: it checks when a queue is
 * used, at most once a minute. It needs the {@code INFO} command, and stays silent where
 * that is denied.
 */
final class EvictionPolicyMonitor {

	private static final Log LOG = LogFactory.getLog(EvictionPolicyMonitor.class);

	private static final long CHECK_INTERVAL_NANOS = TimeUnit.MINUTES.toNanos(1);

	private static final Pattern UNSAFE = Pattern.compile("^maxmemory_policy:(allkeys-\\S+)", Pattern.MULTILINE);

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	// These are kept by queue, since each node of a Cluster has its own policy.
	private final Map<String, Long> checkedAt = new ConcurrentHashMap<>();

	private final Map<String, String> unsafe = new ConcurrentHashMap<>();

	private final AtomicBoolean warned = new AtomicBoolean();

	private volatile boolean denied;

	EvictionPolicyMonitor(RedisServer server, Function<String, QueueKeys> keys) {
		this.server = server;
		this.keys = keys;
	}

	/** Checks a queue's server in the background, at most once a minute. */
	void check(String queue) {
		long now = System.nanoTime();
		Long last = this.checkedAt.get(queue);
		if (this.denied || (last != null && now - last < CHECK_INTERVAL_NANOS)) {
			return;
		}
		this.checkedAt.put(queue, now);
		this.server.call(this.keys.apply(queue).key("index"), (commands) -> commands.info("memory"))
			.whenComplete((info, failure) -> {
				if (failure == null) {
					recordPolicy(queue, UNSAFE.matcher(info));
				}
				else if (RedisErrorKind.of(failure.getCause()) == RedisErrorKind.DENIED) {
					this.denied = true;
				}
				else if (!StoreException.hasReason(Reason.REFUSED, failure)) {
					this.checkedAt.remove(queue);
				}
			});
	}

	private void recordPolicy(String queue, Matcher policy) {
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
