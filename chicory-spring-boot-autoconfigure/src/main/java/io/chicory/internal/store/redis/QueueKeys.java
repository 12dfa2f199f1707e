package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import io.chicory.Priority;

/**
 * One queue's keys, as {@code fragments/queue.lua} expects them.
 */
final class QueueKeys {

	/** How long a caller has to repeat a request and still get its first answer. */
	static final Duration MEMO_TTL = Duration.ofMinutes(2);

	private final List<byte[]> keys;

	private final String group;

	private final String signals;

	/**
	 * Names the keys.
	 * @param caller the producer or worker whose memo the scripts use
	 */
	QueueKeys(RedisServer server, RedisSettings settings, String queue, String caller) {
		String name = settings.hashTags() ? "{" + queue + "}" : queue;
		this.keys = Stream
			.of("stream:" + name + ":high", "stream:" + name, "stream:" + name + ":low", "stream:" + name + ":started",
					"delayed:" + name, "held:" + name, "tasks:" + name, "dlq:" + name, "outcomes:" + name,
					"attended:" + name, "memo:" + name + ":" + caller)
			.map((key) -> Request.bytes(settings.keyPrefix() + ":" + key))
			.toList();
		this.group = settings.consumerGroup();
		this.signals = server.channel(settings.keyPrefix(), "signals") + queue;
	}

	static String lane(Priority priority) {
		return switch (priority) {
			case HIGH -> "h";
			case NORMAL -> "n";
			case LOW -> "l";
		};
	}

	static Priority priority(String lane) {
		return switch (lane) {
			case "h" -> Priority.HIGH;
			case "l" -> Priority.LOW;
			default -> Priority.NORMAL;
		};
	}

	/** Returns the streams of ready tasks, highest priority first. */
	List<byte[]> readyLanes() {
		return this.keys.subList(0, 3);
	}

	String signals() {
		return this.signals;
	}

	Request request() {
		Request request = new Request();
		this.keys.forEach(request::key);
		return request.add(this.group).add(this.signals);
	}

}
