package io.chicory.internal.task;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskValidationException;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.message.Message;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;

/**
 * Holds the rate and concurrency limits that are configured under {@code chicory.limits},
 * and builds the permit request for each call of a limited task. A limit belongs to the
 * queue of the first task that names it, and cannot be used in another queue.
 */
public final class LimitRegistry {

	private final Map<String, Limit> limits;

	private final Map<String, TaskInfo> firstTaskByLimit = new ConcurrentHashMap<>();

	public LimitRegistry(List<Limit> limits) {
		this.limits = limits.stream().collect(Collectors.toMap(Limit::name, Function.identity()));
	}

	/**
	 * Binds the limit that a task names, if any, to the task's queue.
	 * @throws InvalidConfigurationException if the limit is not configured, or belongs to
	 * another queue
	 */
	void register(TaskInfo task) {
		String name = task.limit();
		if (name == null) {
			return;
		}
		if (!this.limits.containsKey(name)) {
			throw new InvalidConfigurationException(
					"Task '" + task.name() + "' has the limit " + Names.quote(name) + ", but chicory.limits has "
							+ describeNames() + ".",
					"Correct the name, or give the limit a rate, a cost or a concurrency under chicory.limits.");
		}
		TaskInfo first = this.firstTaskByLimit.computeIfAbsent(name, (key) -> task);
		if (!first.queue().equals(task.queue())) {
			throw new InvalidConfigurationException(
					"Limit '" + name + "' is on two queues: '" + first.queue() + "' with task '" + first.name()
							+ "', and '" + task.queue() + "' with task '" + task.name() + "'.",
					"Put its tasks in one queue, or give each queue a limit of its own.");
		}
	}

	private String describeNames() {
		return this.limits.isEmpty() ? "none" : "only " + new TreeSet<>(this.limits.keySet());
	}

	/** Lists the configured limits, sorted by name. */
	public List<Limit> all() {
		return this.limits.values().stream().sorted(Comparator.comparing(Limit::name)).toList();
	}

	/**
	 * Returns a configured limit.
	 * @throws IllegalArgumentException if there is no such limit
	 */
	public Limit get(String name) {
		Limit limit = this.limits.get(name);
		Assert.isTrue(limit != null,
				() -> "There is no limit " + Names.quote(name) + ": chicory.limits has " + describeNames());
		return limit;
	}

	/** Returns the queue that a limit is bound to, if a task has named the limit yet. */
	@Nullable String queueOf(String name) {
		TaskInfo task = this.firstTaskByLimit.get(name);
		return (task != null) ? task.queue() : null;
	}

	public List<Limit> forQueue(String queue) {
		return this.limits.values().stream().filter((limit) -> queue.equals(queueOf(limit.name()))).toList();
	}

	/**
	 * Returns the permit that a message needs before it may run, or {@code null} if its
	 * task has neither a limit nor a fairness key.
	 * @throws TaskValidationException if the limit could never grant that permit
	 */
	public @Nullable PermitRequest permitRequest(TaskInfo task, String queue, Message message) {
		Limit limit = (task.limit() != null) ? this.limits.get(task.limit()) : null;
		if (limit == null) {
			return (message.fairnessKey() != null) ? new PermitRequest(Limit.FAIRNESS, message.fairnessKey(), 1) : null;
		}
		long cost = Objects.requireNonNullElse(message.cost(), 1L);
		if (!queue.equals(task.queue())) {
			throw new TaskValidationException("Task '" + task.name() + "': its limit '" + limit.name()
					+ "' belongs to queue '" + task.queue() + "', so it cannot run in '" + queue + "'.");
		}
		long maxCost = Math.min(maxCost(limit), maxCost(limit.total()));
		if (cost > maxCost) {
			throw new TaskValidationException("Task '" + task.name() + "': its cost of " + cost + " is above the "
					+ maxCost + " that limit '" + limit.name() + "' allows.");
		}
		return new PermitRequest(limit, Objects.requireNonNullElse(message.limitKey(), ""), cost);
	}

	private static long maxCost(@Nullable Limit limit) {
		return (limit != null && limit.cost() > 0) ? limit.cost() : Limit.MAX_COST;
	}

}
