package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Utf8;

/**
 * Searches, pauses and describes the queues of the in-memory broker for the admin API,
 * and keeps their activity history.
 */
final class MemoryInspector implements BrokerInspector {

	private static final int MAX_EXAMINED = 2_000;

	private final MemoryBroker broker;

	MemoryInspector(MemoryBroker broker) {
		this.broker = broker;
	}

	@Override
	public CompletableFuture<ScanResult> scan(String queueName, TaskState state, String cursor, String text,
			int pageSize) {
		Assert.isTrue(cursor.matches("\\d{0,18}"), "That is not a cursor of this search");
		long after = cursor.isEmpty() ? 0 : Long.parseLong(cursor);
		return this.broker.read(queueName, (queue) -> {
			Instant now = this.broker.now();
			List<StoredTask> candidates = queue.tasks()
				.filter((task) -> task.sequence > after && task.stateAt(now) == state)
				.sorted(Comparator.comparingLong((task) -> task.sequence))
				.toList();
			List<TaskSnapshot> found = new ArrayList<>();
			int examined = 0;
			while (examined < Math.min(candidates.size(), MAX_EXAMINED) && found.size() < pageSize) {
				StoredTask task = candidates.get(examined++);
				if (Utf8.text(task.data).contains(text)) {
					found.add(task.snapshot(now));
				}
			}
			return new ScanResult(found, examined,
					(examined < candidates.size()) ? candidates.get(examined - 1).receipt() : null);
		});
	}

	// No other program can add to an in-memory queue, so there are no foreign entries.
	@Override
	public CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry) {
		return CompletableFuture.completedFuture(false);
	}

	@Override
	public CompletableFuture<Journal> journal(String queueName, String id, boolean ended) {
		return this.broker.read(queueName,
				(queue) -> Objects
					.requireNonNullElseGet(ended ? queue.workflowLinks.closedJournal(id, this.broker.now())
							: queue.workflowLinks.journal(id), TaskJournal::new)
					.snapshot(null));
	}

	@Override
	public CompletableFuture<Boolean> setPaused(String queueName, boolean paused) {
		return this.broker.write(queueName, (queue) -> {
			boolean changed = queue.paused != paused;
			queue.paused = paused;
			queue.notifyNextDueChanged();
			return changed;
		});
	}

	@Override
	public CompletableFuture<LimitInfo> describeLimit(String queueName, Limit limit, int maxKeys) {
		return this.broker.read(queueName, (queue) -> queue.buckets.find(limit, this.broker.now())
			.describe(queueName, limit, maxKeys, this.broker.now()));
	}

	@Override
	public CompletableFuture<LimitInfo.Key> describeKey(String queueName, Limit limit, String key) {
		return this.broker.read(queueName,
				(queue) -> queue.buckets.find(limit, this.broker.now()).describe(key, this.broker.now()));
	}

	@Override
	public CompletableFuture<Boolean> setKeyRule(String queueName, Limit limit, String key, @Nullable LimitRule rule) {
		return this.broker.write(queueName, (queue) -> queue.buckets.setRule(limit, key, rule, this.broker.now()));
	}

	@Override
	public CompletableFuture<Boolean> setKeyPaused(String queueName, Limit limit, String key, boolean paused) {
		return this.broker.write(queueName, (queue) -> queue.buckets.setPaused(limit, key, paused, this.broker.now()));
	}

	@Override
	public CompletableFuture<Void> recordActivity(String queueName, long succeeded, long failed) {
		return CompletableFuture.allOf(this.broker.write(queueName, (queue) -> {
			long period = this.broker.now().getEpochSecond() / Activity.PERIOD.toSeconds();
			queue.history.headMap(period - HISTORY_PERIODS, true).clear();
			return queue.history.merge(period,
					new Activity(Instant.EPOCH.plus(Activity.PERIOD.multipliedBy(period)), succeeded, failed,
							queue.backlog()),
					(before, added) -> new Activity(added.start(), before.succeeded() + succeeded,
							before.failed() + failed, added.backlog()));
		}));
	}

	@Override
	public CompletableFuture<ActivityHistory> history(String queueName) {
		return this.broker.read(queueName,
				(queue) -> new ActivityHistory(this.broker.now(), List.copyOf(queue.history.values())));
	}

}
