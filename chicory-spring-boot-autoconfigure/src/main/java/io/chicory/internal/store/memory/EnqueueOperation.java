package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import io.chicory.TaskState;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Utf8;

/**
 * Stores one batch of new tasks in an in-memory queue. It decides for every task whether
 * the task is new, a duplicate or a debounced replacement before it stores any, so that a
 * full queue refuses the whole batch. The caller holds the queue's lock.
 */
final class EnqueueOperation {

	private final MemoryQueue queue;

	private final Instant now;

	/** The ids that earlier tasks of this batch will take. */
	private final Set<String> ids = new HashSet<>();

	/** The task of this batch that will take each unique key, by the key's digest. */
	private final Map<String, String> owners = new HashMap<>();

	EnqueueOperation(MemoryQueue queue, Instant now) {
		this.queue = queue;
		this.now = now;
	}

	List<EnqueueResult> store(List<NewTask> tasks, long cap) {
		List<EnqueueResult> results = tasks.stream().map(this::decide).toList();
		long newTasks = IntStream.range(0, tasks.size())
			.filter((i) -> results.get(i).created() && !isRepeat(tasks.get(i)))
			.count();
		if (cap > 0 && newTasks > 0 && this.queue.countAgainstCap(this.now) + newTasks > cap) {
			throw StoreException.queueFull(cap);
		}
		for (int i = 0; i < tasks.size(); i++) {
			NewTask task = tasks.get(i);
			if (task.outboxToken() != null
					&& this.queue.outboxTokens.putIfAbsent(task.outboxToken(), Instant.MAX) != null) {
				continue;
			}
			if (results.get(i).created()) {
				store(task, task.id(), task.data());
			}
			else if (task.uniqueKey() != null && task.uniqueKey().debounced()) {
				replaceDebounced(results.get(i).id(), task);
			}
		}
		return results;
	}

	/** Tells whether the outbox has sent this task before. */
	private boolean isRepeat(NewTask task) {
		return this.queue.outboxTokens.containsKey(task.outboxToken());
	}

	private EnqueueResult decide(NewTask task) {
		if (isRepeat(task)) {
			return new EnqueueResult(task.id(), true);
		}
		if (this.ids.contains(task.id()) || this.queue.status(task.id(), this.now, false).keepsId()) {
			return new EnqueueResult(task.id(), false);
		}
		String id = task.id();
		UniqueKey key = task.uniqueKey();
		if (key != null) {
			StoredTask owner = this.queue.ownerFor(key);
			id = (owner != null) ? this.owners.getOrDefault(key.digest(), owner.id)
					: this.owners.computeIfAbsent(key.digest(), (digest) -> task.id());
		}
		this.ids.add(id);
		return new EnqueueResult(id, id.equals(task.id()));
	}

	private void replaceDebounced(String owner, NewTask task) {
		this.queue.remove(Objects.requireNonNull(this.queue.get(owner)), this.now);
		store(task, owner, messageWithId(task, owner));
	}

	/** Returns a task's message with another id in place of the task's own. */
	static byte[] messageWithId(NewTask task, String id) {
		return Utf8.bytes(Utf8.text(task.data()).replaceFirst(Pattern.quote(task.id()), Matcher.quoteReplacement(id)));
	}

	private void store(NewTask task, String id, byte[] data) {
		StoredTask stored = new StoredTask(id, task.priority(), data, this.now);
		this.queue.pendingResults.remove(id);
		this.queue.workflowLinks.discardClosedJournal(id);
		if (task.uniqueKey() != null) {
			this.queue.uniqueKeys.own(task.uniqueKey(), stored);
		}
		if (task.permitRequest() != null) {
			this.queue.buckets.register(stored, task.permitRequest());
		}
		Instant due = (task.eta() != null) ? task.eta() : this.now.plus(task.delay());
		this.queue.deadlines.add(id, due, task.expiry());
		if (due.isAfter(this.now)) {
			this.queue.delay(stored, TaskState.SCHEDULED, due, this.now);
		}
		else {
			this.queue.makeReady(stored, this.now);
		}
	}

}
