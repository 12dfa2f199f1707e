package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;

import io.chicory.Priority;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.StoreFixture.TestConsumer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Works off a random backlog under limits whose periods and pauses end many times on the
 * way. It checks that no rate is exceeded, and that no key is forgotten while it waits
 * for time to pass.
 */
final class ShortPeriodTraffic {

	private static final int TASKS = 80;

	private static final Duration PERIOD = Duration.ofMillis(12);

	private static final Limit RATE = new Limit("rate", 2, 0, PERIOD, 0,
			new Limit("rate", 7, 0, PERIOD.multipliedBy(2), 4));

	private static final Limit COST = new Limit("cost", 0, 12, PERIOD, 2, new Limit("cost", 0, 20, PERIOD, 0));

	private static final List<Limit> LIMITS = List.of(RATE, COST);

	private static final List<String> KEYS = List.of("", "a", "b", "ruled");

	private final Map<String, PermitRequest> unfinished = new HashMap<>();

	/**
	 * When each permit of {@link #RATE} was granted that has not been refunded, by key.
	 */
	private final Map<String, List<Instant>> grants = new HashMap<>();

	private final List<Delivery> running = new ArrayList<>();

	private final StoreFixture store;

	private final TestConsumer consumer;

	private final Random random;

	ShortPeriodTraffic(StoreFixture store, TestConsumer consumer, long seed) {
		this.store = store;
		this.consumer = consumer;
		this.random = new Random(seed);
	}

	void run() {
		for (int i = 0; i < TASKS; i++) {
			PermitRequest request = new PermitRequest(pick(LIMITS), pick(KEYS), this.random.nextInt(10));
			this.unfinished.put("task " + i, request);
			this.store.enqueue(LimitContract.limited("task " + i, request, pick(List.of(Priority.values())),
					Duration.ofMillis(this.random.nextInt(3) * 20L)));
		}
		await().pollInSameThread().pollInterval(Duration.ofMillis(1)).untilAsserted(() -> {
			poll();
			assertThat(this.unfinished).isEmpty();
		});
		LIMITS.forEach((limit) -> setRule(limit, null));
		assertWithin(RATE.total(), this.grants.values().stream().flatMap(List::stream).toList());
		this.grants.remove("ruled");
		this.grants.values().forEach((ofKey) -> assertWithin(RATE, ofKey));
	}

	private <T> T pick(List<T> options) {
		return options.get(this.random.nextInt(options.size()));
	}

	private void setRule(Limit limit, LimitRule rule) {
		this.store.broker.inspector().setKeyRule(StoreFixture.QUEUE, limit, "ruled", rule).join();
	}

	private void poll() {
		if (this.random.nextInt(10) == 0) {
			Duration period = Duration.ofMillis(1 + this.random.nextInt(30));
			setRule(pick(LIMITS), this.random.nextBoolean() ? LimitRule.ofRate(1).withPer(period) : null);
		}
		List<Settlement> settlements = new ArrayList<>();
		for (Iterator<Delivery> runs = this.running.iterator(); runs.hasNext();) {
			Delivery delivery = runs.next();
			if (this.random.nextBoolean()) {
				settlements.addAll(endAttempt(delivery));
				runs.remove();
			}
		}
		for (Delivery delivery : this.consumer.poll(this.random.nextInt(8), settlements.toArray(Settlement[]::new))
			.deliveries()) {
			this.running.add(delivery);
			grantsLike(delivery).add(delivery.deliveredAt());
		}
	}

	private List<Instant> grantsLike(Delivery delivery) {
		PermitRequest request = this.unfinished.get(StoreFixture.text(delivery.indexKey()));
		return request.limit().equals(RATE)
				? this.grants.computeIfAbsent(request.limitKey(), (key) -> new ArrayList<>()) : new ArrayList<>();
	}

	private List<Settlement> endAttempt(Delivery delivery) {
		String id = StoreFixture.text(delivery.indexKey());
		int choice = this.random.nextInt(12);
		if (choice == 0) {
			grantsLike(delivery).remove(delivery.deliveredAt());
			return List.of(new Settlement.Release(delivery, false));
		}
		if (choice < 3) {
			Duration pause = Duration.ofMillis(1 + this.random.nextInt(10));
			return List.of(
					(choice == 1) ? LimitContract.pauseKey(delivery, pause)
							: new Settlement.ReportUsage(delivery, null, pause),
					new Settlement.RetryLater(delivery, id, pause, delivery.data()));
		}
		this.unfinished.remove(id);
		Settlement finish = StoreFixture.success(delivery, "1");
		return (choice < 7)
				? List.of(new Settlement.ReportUsage(delivery, (long) this.random.nextInt(15), Duration.ZERO), finish)
				: List.of(finish);
	}

	// A store may give its times in whole milliseconds.
	private static void assertWithin(Limit limit, List<Instant> grants) {
		List<Instant> sorted = grants.stream().sorted().toList();
		for (int i = (int) limit.rate(); i < sorted.size(); i++) {
			assertThat(Duration.between(sorted.get(i - (int) limit.rate()), sorted.get(i)))
				.as("the time for one more start than a rate of %d", limit.rate())
				.isGreaterThanOrEqualTo(limit.per().minusMillis(1));
		}
	}

}
