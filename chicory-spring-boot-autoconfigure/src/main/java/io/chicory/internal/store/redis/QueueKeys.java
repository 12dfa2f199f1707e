package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import io.chicory.Priority;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.support.Utf8;

/**
 * One queue's keys, as {@code fragments/queue.lua} expects them.
 */
final class QueueKeys {

	/** How long a caller has to repeat a request and still get its first answer. */
	static final Duration REPLY_CACHE_TTL = Duration.ofMinutes(2);

	private final String prefix;

	private final String name;

	private final List<byte[]> keys;

	private final byte[] index;

	private final byte[] memo;

	private final String group;

	private final String notificationChannel;

	/**
	 * Names the keys.
	 * @param caller the producer or worker whose memo the scripts use
	 */
	QueueKeys(RedisServer server, RedisSettings settings, String queue, String caller) {
		this.prefix = settings.keyPrefix();
		this.name = settings.hashTags() ? "{" + queue + "}" : queue;
		List<byte[]> all = new ArrayList<>();
		Stream.of(":high", "", ":low", ":started", ":admitted").forEach((lane) -> all.add(key("stream", lane)));
		Stream
			.of("delayed", "held", "tasks", "dlq", "outcomes", "attended", "unique", "limits", "parked", "uses",
					"gates", "waiting", "flows", "errands", "approvals", "paused")
			.forEach((kind) -> all.add(key(kind, "")));
		this.index = key("tasks", "");
		this.memo = key("memo", ":" + caller);
		all.add(this.memo);
		this.keys = all;
		this.group = settings.consumerGroup();
		this.notificationChannel = server.channelPrefix(settings.keyPrefix(), "signals") + queue;
	}

	byte[] key(String kind, String suffix) {
		return Utf8.bytes(this.prefix + ":" + kind + ":" + this.name + suffix);
	}

	static String streamCode(Priority priority) {
		return switch (priority) {
			case HIGH -> "h";
			case NORMAL -> "n";
			case LOW -> "l";
		};
	}

	static Priority priority(String lane) {
		return (lane.length() == 1) ? priority(lane.charAt(0)) : Priority.NORMAL;
	}

	static Priority priority(char lane) {
		return switch (lane) {
			case 'h' -> Priority.HIGH;
			case 'l' -> Priority.LOW;
			default -> Priority.NORMAL;
		};
	}

	/** Returns the streams of ready tasks, highest priority first. */
	List<byte[]> readyStreams() {
		return this.keys.subList(0, 3);
	}

	String notificationChannel() {
		return this.notificationChannel;
	}

	/**
	 * Begins a request for {@code fragments/journal.lua}.
	 */
	ScriptArguments journal(String id) {
		return addJournalKeys(request(), id).add(id);
	}

	ScriptArguments addJournalKeys(ScriptArguments request, String id) {
		return request.key(key("journal", ":" + id)).key(key("updates", ":" + id));
	}

	ScriptArguments journal(Lease lease) {
		return journal(lease.taskId()).add(lease.worker()).add(lease.receipt());
	}

	/** Begins a request for {@code append.lua}. */
	ScriptArguments append(Priority priority) {
		return new ScriptArguments().key(this.keys.get("hnl".indexOf(streamCode(priority))))
			.key(this.index)
			.key(this.memo);
	}

	ScriptArguments children(String family) {
		return request().key(key("children", ":" + family));
	}

	ScriptArguments request() {
		ScriptArguments request = new ScriptArguments();
		this.keys.forEach(request::key);
		return request.add(this.group).add(this.notificationChannel);
	}

}
