package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

import org.springframework.util.Assert;

import io.chicory.Priority;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.support.Utf8;

/**
 * Names one queue's Redis keys, and starts script calls that are given those keys. A
 * script asks for keys by the names in the table below, with {@code @keys}.
 * <p>
 * The names in Redis belong to the stored format and cannot change, so several differ
 * from the terms that the code uses. This table is the one place that relates the two.
 */
final class QueueKeys {

	/** How long a caller has to repeat a request and still get its first reply. */
	static final Duration REPLY_CACHE_TTL = Duration.ofMinutes(2);

	// @formatter:off
	private static final Map<String, String> STORED_NAMES = Map.ofEntries(
			Map.entry("highStream", "stream:<queue>:high"),
			Map.entry("normalStream", "stream:<queue>"),
			Map.entry("lowStream", "stream:<queue>:low"),
			Map.entry("startedStream", "stream:<queue>:started"),
			Map.entry("admittedStream", "stream:<queue>:admitted"),
			Map.entry("index", "tasks:<queue>"),
			Map.entry("delayed", "delayed:<queue>"),
			Map.entry("deadlines", "expiring:<queue>"),
			Map.entry("heldMessages", "held:<queue>"),
			Map.entry("deadLetters", "dlq:<queue>"),
			Map.entry("pendingResults", "outcomes:<queue>"),
			Map.entry("uniqueKeys", "unique:<queue>"),
			Map.entry("outboxTokens", "tokens:<queue>"),
			Map.entry("replyCache", "memo:<queue>:<caller>"),
			Map.entry("activeSince", "attended:<queue>"),
			Map.entry("paused", "paused:<queue>"),
			Map.entry("history", "history:<queue>"),
			// Limits
			Map.entry("limits", "limits:<queue>"),
			Map.entry("throttled", "parked:<queue>"),
			Map.entry("usage", "uses:<queue>"),
			Map.entry("dueBuckets", "gates:<queue>"),
			Map.entry("rotation", "rotation:<queue>"),
			Map.entry("controlledKeys", "controlled:<queue>"),
			Map.entry("totalPermits", "totals:<queue>"),
			Map.entry("awaitingTotal", "totals:<queue>:awaiting"),
			// Workflows
			Map.entry("suspended", "waiting:<queue>"),
			Map.entry("workflowLinks", "flows:<queue>"),
			Map.entry("followUps", "errands:<queue>"),
			Map.entry("approvals", "approvals:<queue>"),
			// Schedules
			Map.entry("schedules", "schedules:<queue>"),
			Map.entry("scheduleIds", "schedules:<queue>:ids"));
	// @formatter:on

	private final String prefix;

	private final String queue;

	private final boolean hashTagged;

	private final Map<String, byte[]> keys = new HashMap<>();

	private final byte[] consumerGroup;

	private final String notificationChannel;

	/**
	 * Names the keys.
	 * @param caller the producer or worker whose reply cache the scripts use
	 */
	QueueKeys(RedisServer server, RedisSettings settings, String queue, String caller) {
		this.prefix = settings.keyPrefix() + ":";
		this.hashTagged = settings.hashTags();
		this.queue = settings.hashTags() ? "{" + queue + "}" : queue;
		this.consumerGroup = Utf8.bytes(settings.consumerGroup());
		this.notificationChannel = server.channelPrefix(settings.keyPrefix(), "signals") + queue;
		nameKeys(caller);
	}

	private QueueKeys(QueueKeys original, String caller) {
		this.prefix = original.prefix;
		this.hashTagged = original.hashTagged;
		this.queue = original.queue;
		this.consumerGroup = original.consumerGroup;
		this.notificationChannel = original.notificationChannel;
		nameKeys(caller);
	}

	private void nameKeys(String caller) {
		STORED_NAMES.forEach((name, stored) -> this.keys.put(name,
				Utf8.bytes(this.prefix + stored.replace("<queue>", this.queue).replace("<caller>", caller))));
	}

	/** Returns the same keys, but for another caller's reply cache. */
	QueueKeys withCaller(String caller) {
		return new QueueKeys(this, caller);
	}

	/**
	 * Starts a call on this queue. The script gets the keys that it declares, and the
	 * consumer group and the notification channel if it declares those.
	 */
	ScriptCall call(LuaScript script) {
		ScriptCall call = script.newCall(this::key).hashTagged(this.hashTagged);
		call.arguments().setIfDeclared("group", this.consumerGroup).setIfDeclared("channel", this.notificationChannel);
		return call;
	}

	/** Starts a call on one task's journal and updates. */
	ScriptCall callOnJournal(LuaScript script, String id) {
		ScriptCall call = call(script).set("id", id).set("journal", journal(id));
		call.arguments().setIfDeclared("updates", updates(id));
		return call;
	}

	/** Starts a call that writes to a task's journal only while the lease holds. */
	ScriptCall callFenced(LuaScript script, Lease lease) {
		return callOnJournal(script, lease.taskId()).set("consumer", lease.worker()).set("receipt", lease.receipt());
	}

	byte[] key(String name) {
		byte[] key = this.keys.get(name);
		Assert.state(key != null, () -> "A queue has no key named '" + name + "'");
		return key;
	}

	byte[] stream(Priority priority) {
		return key(switch (priority) {
			case HIGH -> "highStream";
			case NORMAL -> "normalStream";
			case LOW -> "lowStream";
		});
	}

	/** Returns the streams of ready tasks, highest priority first. */
	List<byte[]> readyStreams() {
		return List.of(stream(Priority.HIGH), stream(Priority.NORMAL), stream(Priority.LOW));
	}

	byte[] journal(String id) {
		return keyOf("journal", id);
	}

	byte[] updates(String id) {
		return keyOf("updates", id);
	}

	/** Returns the key of an id's {@linkplain IdUseMarks mark}, which has no braces. */
	byte[] idUseMark(String id) {
		return keyOf("memo", "id:" + Base64.getUrlEncoder().withoutPadding().encodeToString(Utf8.bytes(id)));
	}

	byte[] childGroup(String groupId) {
		return keyOf("children", groupId);
	}

	/** Returns the waiting list of the workflows whose children need room in a queue. */
	byte[] roomWaitingList(String childQueue) {
		return keyOf("room", childQueue);
	}

	/**
	 * Returns the sorted set of schedule ids by due time.
	 * @param owner the application that declares the schedules, or an empty string for
	 * the schedules that were made at run time
	 */
	byte[] dueIndex(String owner) {
		return keyOf("schedules", owner.isEmpty() ? "due" : "due:" + owner);
	}

	private byte[] keyOf(String kind, String suffix) {
		return Utf8.bytes(this.prefix + kind + ":" + this.queue + ":" + suffix);
	}

	String notificationChannel() {
		return this.notificationChannel;
	}

}
