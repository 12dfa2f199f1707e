package io.chicory.internal.store;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

import io.chicory.internal.store.LimitModel.Place;
import io.chicory.internal.store.LimitModel.Task;
import io.chicory.internal.store.StoreFixture.TestConsumer;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Gathers the settlements of one poll for {@link RandomTraffic}. It chooses how each
 * attempt ends, and changes the {@link LimitModel} to match.
 */
final class RandomSettlements {

	private final List<Settlement> settlements = new ArrayList<>();

	private final JournalStore journals;

	private final LimitModel model;

	private final Random random;

	RandomSettlements(JournalStore journals, LimitModel model, Random random) {
		this.journals = journals;
		this.model = model;
		this.random = random;
	}

	/**
	 * Sends the settlements that have been gathered, and returns what the poll fetches.
	 */
	List<Delivery> send(TestConsumer consumer, int wanted) {
		PollResult result = consumer.poll(wanted, this.settlements.toArray(Settlement[]::new));
		this.settlements.clear();
		assertThat(result.settlementResults()).allMatch(SettlementResult.Applied.class::isInstance);
		return result.deliveries();
	}

	void finish(Task task) {
		add(task, StoreFixture.success(task.delivery, "1"), null);
	}

	void endAttempt(Task task) {
		Delivery delivery = task.delivery;
		int choice = this.random.nextInt(20);
		if (choice < 2 && !delivery.started()) {
			task.key.charge(-1, -task.cost);
			add(task, new Settlement.Release(delivery, false), Place.WAITING);
			return;
		}
		if (this.random.nextBoolean()) {
			reportUsage(task);
		}
		// Whether a debounced call replaces a task that stays away is not modelled.
		boolean mayStayAway = task.uniqueKey == null;
		if (choice == 2 && mayStayAway) {
			task.waitName = "wait " + this.random.nextLong();
			this.journals.openWait(task.consumer.lease(delivery), task.waitName, 1, null, false).join();
			add(task, new Settlement.Suspend(delivery, null), Place.SUSPENDED);
		}
		else if (choice == 3 && mayStayAway && task.key.bounds().concurrency() != 1) {
			add(task, new Settlement.RetryLater(delivery, task.id, StoreFixture.LONG, delivery.data()), Place.DELAYED);
		}
		else if (choice < 7) {
			add(task, new Settlement.RetryLater(delivery, task.id, Duration.ZERO, delivery.data()), Place.WAITING);
		}
		else if (choice < 10) {
			add(task, new Settlement.Release(delivery, true), Place.WAITING);
		}
		else if (choice < 12) {
			add(task, StoreFixture.deadLetter(delivery), null);
		}
		else {
			finish(task);
		}
	}

	private void reportUsage(Task task) {
		long cost = this.random.nextInt(10);
		boolean pauses = this.random.nextInt(15) == 0;
		this.settlements.add(new Settlement.ReportUsage(task.delivery, cost, Duration.ZERO,
				pauses ? StoreFixture.LONG : Duration.ZERO));
		task.key.charge(0, cost - task.cost);
		task.key.pausedByTask |= pauses;
		this.model.noteClosedKeys();
	}

	/**
	 * Adds a settlement that ends a lease.
	 * @param place where the task goes, or {@code null} if it ends
	 */
	private void add(Task task, Settlement settlement, Place place) {
		this.settlements.add(settlement);
		task.delivery = null;
		task.place = place;
		if (place == null) {
			this.model.end(task);
		}
		this.model.noteClosedKeys();
	}

}
