package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.redis.RedisSettings;
import io.chicory.internal.store.redis.config.RedisAddress;
import io.chicory.internal.support.Names;

/**
 * The properties under {@code chicory.broker}.
 *
 * @param type Kind of broker. The one in memory is for tests and trials, and loses its
 * tasks when the JVM ends.
 * @param redis The broker's settings. The lease and the caps apply in memory too.
 */
record BrokerProperties(@DefaultValue("redis") BrokerType type, @DefaultValue BrokerRedis redis) {

	Duration lease() {
		return this.redis.claimMinIdleMs();
	}

	BrokerSettings toSettings(Duration retention) {
		return new BrokerSettings(this.redis.claimMinIdleMs(),
				Objects.requireNonNullElse(this.redis.maxStreamLength(), 0L),
				Objects.requireNonNullElse(this.redis.dlqMaxLength(), 0L), retention);
	}

	enum BrokerType {

		REDIS, MEMORY

	}

	/**
	 * The properties under {@code chicory.broker.redis}.
	 *
	 * @param url Redis URL, such as redis://user:password@example.com:6379/0. Overrides
	 * host, port and db. With no connection property set, the application's own Redis
	 * connection is used.
	 * @param host Redis host.
	 * @param port Redis port.
	 * @param db Redis database index.
	 * @param username Redis user.
	 * @param password Redis password.
	 * @param timeout How long to wait for a connection to Redis, and for each answer.
	 * @param keyPrefix What every key begins with.
	 * @param consumerGroup Consumer group, which must be the same for all workers of a
	 * queue.
	 * @param blockMs How long an idle worker's read blocks before it is sent again.
	 * @param claimMinIdleMs The lease: how long after a worker's last sign of life its
	 * tasks go to another. It is renewed while a task runs.
	 * @param maxStreamLength How many ready, running and delayed tasks a queue may hold
	 * before enqueue is refused. No limit by default.
	 * @param dlqMaxLength How many dead letters a queue keeps before the oldest are
	 * deleted. No limit by default.
	 * @param hashTags Whether queue names are written in braces, so that a queue's keys
	 * share a slot. On by default for Redis Cluster.
	 * @param minReplicas How many replicas must confirm an enqueue.
	 */
	record BrokerRedis(@Nullable String url, @Nullable String host, @Nullable Integer port, @Nullable Integer db,
			@Nullable String username, @Nullable String password,
			@DefaultValue("5s") @DurationUnit(ChronoUnit.SECONDS) Duration timeout,
			@DefaultValue("chicory") String keyPrefix, @DefaultValue("chicory-workers") String consumerGroup,
			@DefaultValue("5000") @DurationUnit(ChronoUnit.MILLIS) Duration blockMs,
			@DefaultValue("30000") @DurationUnit(ChronoUnit.MILLIS) Duration claimMinIdleMs,
			@Nullable Long maxStreamLength, @Nullable Long dlqMaxLength, @Nullable Boolean hashTags,
			@DefaultValue("0") int minReplicas) {

		BrokerRedis {
			PropertyChecks.between("broker.redis.timeout", timeout, Duration.ofMillis(100), Duration.ofSeconds(30));
			PropertyChecks.keyPrefix("broker.redis.key-prefix", keyPrefix);
			PropertyChecks.check("broker.redis.consumer-group", consumerGroup, Names.isIdentifier(consumerGroup),
					Names.IDENTIFIER_RULE);
			PropertyChecks.between("broker.redis.block-ms", blockMs, Duration.ofMillis(10), Duration.ofMinutes(10));
			PropertyChecks.between("broker.redis.claim-min-idle-ms", claimMinIdleMs, Duration.ofMillis(200),
					Duration.ofDays(1));
			PropertyChecks.atLeast("broker.redis.max-stream-length", maxStreamLength, 1);
			PropertyChecks.atLeast("broker.redis.dlq-max-length", dlqMaxLength, 1);
			PropertyChecks.atLeast("broker.redis.min-replicas", minReplicas, 0);
		}

		RedisAddress address() {
			PropertyChecks.between("broker.redis.port", this.port, 1, 65_535);
			PropertyChecks.atLeast("broker.redis.db", this.db, 0);
			return new RedisAddress("broker.redis", this.url, this.host, this.port, this.db, this.username,
					this.password);
		}

		RedisSettings toSettings(boolean cluster) {
			boolean tags = Objects.requireNonNullElse(this.hashTags, cluster);
			PropertyChecks.check("broker.redis.hash-tags", tags, tags || !cluster, "true, which Redis Cluster needs");
			return new RedisSettings(this.keyPrefix, this.consumerGroup, tags, this.blockMs, this.minReplicas);
		}

		@Override
		public String toString() {
			return address().toString();
		}

	}

}
