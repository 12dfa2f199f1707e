package io.chicory.internal.admin;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Names;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Describes this application's limits for operators, and changes, pauses and resumes
 * single limit keys. The broker stores a limit in its tasks' queue, so only a limit that
 * some task names can be reached.
 */
final class LimitAdmin {

	private static final int MAX_LISTED_KEYS = 100;

	private final Broker broker;

	private final TaskRegistry registry;

	private final TaskEventPublisher events;

	LimitAdmin(Broker broker, TaskRegistry registry, TaskEventPublisher events) {
		this.broker = broker;
		this.registry = registry;
		this.events = events;
	}

	List<LimitInfo> list() {
		return this.registry.limits()
			.all()
			.stream()
			.flatMap((limit) -> this.registry.queuesOfLimit(limit.name())
				.stream()
				.map((queue) -> Futures.await(this.broker.inspector().describeLimit(queue, limit, MAX_LISTED_KEYS))))
			.toList();
	}

	LimitInfo.Key describe(String name, String key) {
		Target target = find(name, key);
		return Futures.await(this.broker.inspector().describeKey(target.queue(), target.limit(), key));
	}

	boolean setRule(String name, String key, LimitRule rule) {
		Assert.notNull(rule, "rule must not be null. To give a key the limit's numbers again, call clearLimit");
		Target target = find(name, key);
		Limit merged = target.limit().overriddenBy(rule);
		boolean needsPeriod = merged.rate() > 0 || merged.cost() > 0;
		Assert.isTrue(!needsPeriod || merged.hasWindow(),
				() -> "The rule has a rate or a cost, but neither it nor limit '" + name
						+ "' has a period for each key. Give the rule a period, with per");
		Assert.isTrue(needsPeriod || rule.per() == null, () -> "The rule has a period, but neither it nor limit '"
				+ name + "' has a rate or a cost for each key. Give the rule one of them, or leave out per");
		return storeRule(target, key, rule);
	}

	boolean clearRule(String name, String key) {
		return storeRule(find(name, key), key, null);
	}

	private boolean storeRule(Target target, String key, @Nullable LimitRule rule) {
		return Futures.await(this.events.publishIfChanged(
				this.broker.inspector().setKeyRule(target.queue(), target.limit(), key, rule),
				TaskEvent.LimitKeyChanged.class,
				() -> new TaskEvent.LimitKeyChanged(target.queue(), target.limit().name(), key)));
	}

	boolean pause(String name, String key) {
		Target target = find(name, key);
		return Futures.await(this.events.publishIfChanged(
				this.broker.inspector().setKeyPaused(target.queue(), target.limit(), key, true),
				TaskEvent.LimitKeyPaused.class, () -> new TaskEvent.LimitKeyPaused(target.queue(), name, key)));
	}

	boolean resume(String name, String key) {
		Target target = find(name, key);
		return Futures.await(this.events.publishIfChanged(
				this.broker.inspector().setKeyPaused(target.queue(), target.limit(), key, false),
				TaskEvent.LimitKeyResumed.class, () -> new TaskEvent.LimitKeyResumed(target.queue(), name, key)));
	}

	private Target find(String name, String key) {
		Assert.notNull(name, "limit must not be null");
		// The key is task data, so the message does not quote it.
		Assert.isTrue(key != null && (key.isEmpty() || Names.isIdentifier(key)),
				"A limit key must be " + Names.IDENTIFIER_RULE + ", or empty for the calls without a key");
		Limit limit = this.registry.limits().get(name);
		Set<String> queues = this.registry.queuesOfLimit(name);
		Assert.isTrue(!queues.isEmpty(), () -> "No task of this application has limit '" + name
				+ "', so its queue is not known. Give one of its tasks a queue and a limit under chicory.tasks");
		Assert.isTrue(queues.size() == 1, () -> "The tasks under chicory.tasks put limit '" + name + "' in the queues "
				+ queues + ". Give them all the one queue that the workers have");
		return new Target(queues.iterator().next(), limit);
	}

	/** Holds a limit, and the queue in which the broker stores it. */
	private record Target(String queue, Limit limit) {
	}

}
