package io.chicory.internal.store;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

import io.chicory.Priority;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.StoreFixture.TestConsumer;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Works out which tasks a broker may deliver under limits, totals and turn-taking, and
 * checks the deliveries of {@link RandomTraffic} against that. No period ends in the
 * model.
 */
final class LimitModel {

	/** The keys of all limits. */
	final List<Key> keys = new ArrayList<>();

	/** The tasks that have not ended, in the order in which they joined their keys. */
	final List<Task> live = new ArrayList<>();

	/** The cancelled runs that have not been reported as stopped. */
	final List<Task> stopping = new ArrayList<>();

	LimitModel(List<Limit> limits, List<String> keyNames) {
		for (Limit limit : limits) {
			Window total = new Window();
			keyNames.forEach((name) -> this.keys.add(new Key(limit, name, total)));
		}
	}

	List<Task> tasksThatAre(Place place) {
		return this.live.stream().filter((task) -> task.place == place).toList();
	}

	/** Checks that it is a task's turn, and grants the task a permit. */
	void grant(Task task) {
		Key key = task.key;
		for (Key other : this.keys) {
			Task passed = other.eligible();
			// A total may be holding back the keys of another limit.
			if (other != key && passed != null && (other.limit == key.limit || other.limit.total() == null)) {
				assertThat(passed.priority).as("%s, passed by %s", passed, task).isGreaterThanOrEqualTo(task.priority);
				assertThat(passed.priority != task.priority || other.passedBy.add(key))
					.as("%s waits for only one turn of the key of %s", passed, task)
					.isTrue();
			}
		}
		charge(task);
	}

	/** Grants permits whose order the broker has not shown, so turns are not checked. */
	void grantInAnyOrder(List<Task> tasks) {
		List<Task> left = new ArrayList<>(tasks);
		while (!left.isEmpty()) {
			Task next = left.stream().filter((task) -> task == task.key.eligible()).findFirst().orElse(left.get(0));
			left.remove(next);
			charge(next);
		}
	}

	private void charge(Task task) {
		Key key = task.key;
		assertThat(task).as("the next task of its key, if that has a permit").isSameAs(key.eligible());
		assertThat(key.freeInTotal(task)).as("permits of the total for %s", task).isPositive();
		key.passedBy.clear();
		key.holder = (key.bounds().concurrency() == 1) ? task : null;
		task.place = Place.RUNNING;
		key.charge(1, task.cost);
		noteClosedKeys();
	}

	/** Forgets the place of each key that has closed, or has changed its priority. */
	void noteClosedKeys() {
		for (Key key : this.keys) {
			Task next = key.eligible();
			Priority priority = (next != null) ? next.priority : null;
			if (priority != key.openAt) {
				key.passedBy.clear();
			}
			key.openAt = priority;
		}
	}

	/**
	 * Checks that every key with a permit is held back by its total, or stands behind a
	 * key that is.
	 */
	void assertNothingMayRun() {
		for (Key key : this.keys) {
			Task next = key.eligible();
			if (next != null) {
				boolean heldByTotal = this.keys.stream()
					.anyMatch((other) -> other.limit == key.limit && other.eligible() != null
							&& other.freeInTotal(other.eligible()) == 0);
				assertThat(heldByTotal).withFailMessage("%s was not fetched, though it may run", next).isTrue();
			}
		}
	}

	/**
	 * Counts the waiting tasks that could have a permit now, as if the tasks of a limit
	 * all had the same cost.
	 */
	long ready(Limit limit) {
		List<Key> open = this.keys.stream().filter((key) -> key.limit == limit && key.eligible() != null).toList();
		long permitted = open.stream()
			.mapToLong((key) -> Math.min(key.waiting().size(), key.free(key.eligible())))
			.sum();
		return open.isEmpty() ? 0 : Math.min(permitted, open.get(0).freeInTotal(open.get(0).eligible()));
	}

	void end(Task task) {
		this.live.remove(task);
		if (task.key.holder == task) {
			task.key.holder = null;
		}
	}

	/** Tells where a live task is. */
	enum Place {

		WAITING, RUNNING, DELAYED, SUSPENDED

	}

	/** Holds the state that the model expects a task to have. */
	static final class Task {

		final String id;

		final Key key;

		final Priority priority;

		final long cost;

		Place place = Place.WAITING;

		UniqueKey uniqueKey;

		/** The present delivery, or {@code null} if no worker has the task. */
		Delivery delivery;

		TestConsumer consumer;

		/** The wait in which the task was last suspended. */
		String waitName;

		/** Whether the task's worker has died, and no other has claimed the task. */
		boolean abandoned;

		Task(String id, Key key, Priority priority, long cost) {
			this.id = id;
			this.key = key;
			this.priority = priority;
			this.cost = cost;
		}

		@Override
		public String toString() {
			return "%s (%s/%s, %s, cost %d)".formatted(this.id, this.key.limit.name(), this.key.name, this.priority,
					this.cost);
		}

	}

	/** Holds the state that the model expects one key of one limit to have. */
	final class Key {

		final Limit limit;

		final String name;

		LimitRule rule;

		boolean paused;

		boolean pausedByTask;

		private final Window window = new Window();

		private final Window total;

		/** The keys that have had a turn while this one has been waiting for its own. */
		private final Set<Key> passedBy = new HashSet<>();

		private Priority openAt;

		private Task holder;

		private Key(Limit limit, String name, Window total) {
			this.limit = limit;
			this.name = name;
			this.total = total;
		}

		Limit bounds() {
			return (this.rule != null) ? this.limit.overriddenBy(this.rule) : this.limit;
		}

		void charge(long calls, long cost) {
			this.window.add(this.limit, calls, cost);
			this.total.add(this.limit.total(), calls, cost);
		}

		/** Lets the key lose its place, as it may when it is empty for a moment. */
		void forgetPlace() {
			this.passedBy.clear();
		}

		/** Returns the key's next task, if the key itself has a permit for that task. */
		Task eligible() {
			Task next = waiting().stream().min(Comparator.comparing((task) -> task.priority)).orElse(null);
			if (this.holder != null && bounds().concurrency() == 1) {
				next = (this.holder.place == Place.WAITING) ? this.holder : null;
			}
			return (next != null && !this.paused && !this.pausedByTask && free(next) > 0) ? next : null;
		}

		LimitInfo.Key expectedUsage(Instant pausedUntil) {
			return new LimitInfo.Key(this.name, waiting().size(), running(false), this.window.calls, this.window.cost,
					this.rule, this.paused, pausedUntil);
		}

		LimitInfo.Usage expectedTotal() {
			return new LimitInfo.Usage(running(true), this.total.calls, this.total.cost);
		}

		private List<Task> waiting() {
			return tasksThatAre(Place.WAITING).stream().filter((task) -> task.key == this).toList();
		}

		private long running(boolean wholeLimit) {
			List<Task> runs = new ArrayList<>(tasksThatAre(Place.RUNNING));
			runs.addAll(LimitModel.this.stopping);
			return runs.stream().filter((task) -> wholeLimit ? task.key.limit == this.limit : task.key == this).count();
		}

		private long free(Task task) {
			return this.window.free(bounds(), running(false), task.cost);
		}

		private long freeInTotal(Task task) {
			return (this.limit.total() != null) ? this.total.free(this.limit.total(), running(true), task.cost)
					: Long.MAX_VALUE;
		}

	}

	/** Sums the starts and costs of a period that never ends. */
	private static final class Window {

		private long calls;

		private long cost;

		void add(Limit bounds, long moreCalls, long moreCost) {
			if (bounds != null && bounds.hasWindow()) {
				this.calls += moreCalls;
				this.cost += moreCost;
			}
		}

		long free(Limit bounds, long running, long taskCost) {
			if (bounds.cost() > 0 && this.cost + Math.min(taskCost, bounds.cost()) > bounds.cost()) {
				return 0;
			}
			return Math.max(0, Math.min((bounds.rate() > 0) ? bounds.rate() - this.calls : Long.MAX_VALUE,
					(bounds.concurrency() > 0) ? bounds.concurrency() - running : Long.MAX_VALUE));
		}

	}

}
