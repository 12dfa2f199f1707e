package io.chicory.testing;

import java.util.Collections;
import java.util.List;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.data.redis.core.StringRedisTemplate;

import static org.awaitility.Awaitility.await;

/**
 * Records what test tasks did in a Redis list, so that a test can read lines that were
 * written by forked JVMs, even after they have been killed.
 */
public final class ExecutionLog {

	private final StringRedisTemplate redis;

	private final String key;

	ExecutionLog(StringRedisTemplate redis, @Value("${chicory.broker.redis.key-prefix}") String prefix) {
		this.redis = redis;
		this.key = "execution-log:" + prefix;
	}

	/** Adds a line, and returns how many times the log now contains it. */
	public int add(String line) {
		this.redis.opsForList().rightPush(this.key, line);
		return count(line);
	}

	public List<String> lines() {
		return this.redis.opsForList().range(this.key, 0, -1);
	}

	public int count(String line) {
		return Collections.frequency(lines(), line);
	}

	public void awaitLine(String line) {
		await().until(() -> count(line) > 0);
	}

}
