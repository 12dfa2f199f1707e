package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

import io.chicory.internal.store.redis.config.RedisAddress;
import io.chicory.internal.support.Durations;

/**
 * The properties under {@code chicory.backend}.
 *
 * @param type Kind of backend. By default the same as the broker's. With none, no results
 * or heartbeats are kept.
 * @param redis The backend's settings. The result TTL applies in memory too.
 */
record BackendProperties(@Nullable BackendType type, @DefaultValue BackendRedis redis) {

	BackendType effectiveType(BrokerProperties broker) {
		return Objects.requireNonNullElse(this.type,
				(broker.type() == BrokerProperties.BrokerType.MEMORY) ? BackendType.MEMORY : BackendType.REDIS);
	}

	enum BackendType {

		REDIS, MEMORY, NONE

	}

	/**
	 * The properties under {@code chicory.backend.redis}.
	 *
	 * @param url Redis URL. Overrides host, port and db. By default the broker's.
	 * @param host Redis host. By default the broker's.
	 * @param port Redis port. By default the broker's.
	 * @param db Redis database index. By default the broker's.
	 * @param username Redis user. By default the broker's.
	 * @param password Redis password. By default the broker's.
	 * @param keyPrefix What the keys of results and heartbeats begin with. By default the
	 * broker's.
	 * @param resultTtl How long a result is kept.
	 */
	record BackendRedis(@Nullable String url, @Nullable String host, @Nullable Integer port, @Nullable Integer db,
			@Nullable String username, @Nullable String password, @Nullable String keyPrefix,
			@DefaultValue("1h") @DurationUnit(ChronoUnit.SECONDS) Duration resultTtl) {

		BackendRedis {
			if (keyPrefix != null) {
				PropertyChecks.keyPrefix("backend.redis.key-prefix", keyPrefix);
			}
			PropertyChecks.between("backend.redis.result-ttl", resultTtl, Duration.ofMillis(100),
					Durations.MAX_DURATION);
		}

		RedisAddress address() {
			PropertyChecks.between("backend.redis.port", this.port, 1, 65_535);
			PropertyChecks.atLeast("backend.redis.db", this.db, 0);
			return new RedisAddress("backend.redis", this.url, this.host, this.port, this.db, this.username,
					this.password);
		}

		@Override
		public String toString() {
			return address().toString();
		}

	}

}
