package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Names;

/**
 * Describes limits on Redis for operators, and changes the rules and pauses of single
 * limit keys.
 */
final class RedisLimits {

	private static final LuaScript DESCRIBE_LIMIT = LuaScript.load("limit/describe-limit");

	private static final LuaScript DESCRIBE_KEY = LuaScript.load("limit/describe-key");

	private static final LuaScript SET_KEY_RULE = LuaScript.load("limit/set-key-rule");

	private static final LuaScript SET_KEY_PAUSED = LuaScript.load("limit/set-key-paused");

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	RedisLimits(RedisServer server, Function<String, QueueKeys> keys) {
		this.server = server;
		this.keys = keys;
	}

	CompletableFuture<LimitInfo> describe(String queue, Limit limit, int maxKeys) {
		ScriptCall call = this.keys.apply(queue)
			.call(DESCRIBE_LIMIT)
			.set("limit", limit.name())
			.set("maxBuckets", maxKeys);
		return this.server.run(call).thenApply((reply) -> {
			List<LimitInfo.Key> buckets = reply.recordList("buckets")
				.stream()
				.map(RedisLimits::readBucket)
				.sorted(Comparator.comparing(LimitInfo.Key::key, Names.UTF8_ORDER))
				.toList();
			LimitInfo.Key total = readBucket(reply.record("total"));
			return limit.describe(queue, reply.number("throttled"), pausedUntil(reply), buckets,
					new LimitInfo.Usage(total.running(), total.calls(), total.cost()));
		});
	}

	CompletableFuture<LimitInfo.Key> describeKey(String queue, Limit limit, String key) {
		return this.server.run(call(DESCRIBE_KEY, queue, limit, key))
			.thenApply((reply) -> readBucket(reply.record("info")));
	}

	CompletableFuture<Boolean> setKeyRule(String queue, Limit limit, String key, @Nullable LimitRule rule) {
		return change(
				call(SET_KEY_RULE, queue, limit, key).set("override", (rule != null) ? writeOverride(rule) : null),
				limit);
	}

	CompletableFuture<Boolean> setKeyPaused(String queue, Limit limit, String key, boolean paused) {
		return change(call(SET_KEY_PAUSED, queue, limit, key).set("pause", paused), limit);
	}

	private ScriptCall call(LuaScript script, String queue, Limit limit, String key) {
		return this.keys.apply(queue).call(script).set("bucket", new PermitRequest(limit, key, 0).bucket());
	}

	private CompletableFuture<Boolean> change(ScriptCall call, Limit limit) {
		return this.server.run(call.set("rule", NewTaskWriter.rule(limit))).thenApply((reply) -> reply.flag("changed"));
	}

	private static LimitInfo.Key readBucket(ScriptReply bucket) {
		return new LimitInfo.Key(bucket.text("limitKey"), bucket.number("throttled"), bucket.number("running"),
				bucket.number("calls"), bucket.number("cost"),
				bucket.optionalText("override").map(RedisLimits::readOverride).orElse(null), bucket.flag("paused"),
				pausedUntil(bucket));
	}

	private static @Nullable Instant pausedUntil(ScriptReply reply) {
		return reply.has("pausedUntil") ? Instant.ofEpochMilli(reply.number("pausedUntil")) : null;
	}

	// A zero stands for a number that the key's rule does not give.
	private static String writeOverride(LimitRule rule) {
		return Objects.requireNonNullElse(rule.rate(), 0) + " " + Objects.requireNonNullElse(rule.cost(), 0L) + " "
				+ Objects.requireNonNullElse(rule.per(), Duration.ZERO).toMillis() + " "
				+ Objects.requireNonNullElse(rule.concurrency(), 0);
	}

	private static LimitRule readOverride(String text) {
		long[] numbers = Stream.of(text.split(" ", -1)).mapToLong(Long::parseLong).toArray();
		return new LimitRule((numbers[0] > 0) ? (int) numbers[0] : null, (numbers[1] > 0) ? numbers[1] : null,
				(numbers[2] > 0) ? Duration.ofMillis(numbers[2]) : null, (numbers[3] > 0) ? (int) numbers[3] : null);
	}

}
