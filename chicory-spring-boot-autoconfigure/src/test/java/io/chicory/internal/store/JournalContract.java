package io.chicory.internal.store;

import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.store.Arrival.Weight;
import io.chicory.internal.store.UpdateStore.Update;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;

/**
 * The part of the {@link StoreContract} on journals and updates.
 */
public abstract class JournalContract extends LimitContract {

	static final String MEGABYTE = "x".repeat(1 << 20);

	JournalStore journals() {
		return this.broker.journals();
	}

	/** Enqueues a task and takes it. */
	Running start(String id) {
		assertThat(enqueue(task(id))).containsExactly(true);
		return take(QUEUE);
	}

	Running take(String queue) {
		Taker taker = taker(queue);
		return new Running(taker, taker.next());
	}

	Journal.Entry entry(String id, String name) {
		return journals().read(QUEUE, id, null).join().entry(name);
	}

	List<String> arrived(String id, String name) {
		return entry(id, name).arrivals().stream().map(Journal.Arrived::value).toList();
	}

	private boolean arrive(String id, String key, Weight weight) {
		return Futures.await(journals().arrive(QUEUE, id, new Arrival("w", key, "from " + key, weight)));
	}

	private UpdateStore.Page updates(String id, long after, int limit) {
		return this.broker.updates().read(QUEUE, id, after, limit).join();
	}

	static void assertFails(StoreException.Kind kind, CompletableFuture<?> request) {
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> Futures.await(request))
			.matches((ex) -> ex.kind() == kind);
	}

	private void assertFenced(Lease lease) {
		Stream
			.of(journals().read(lease, null), journals().record(lease, "late", "x"),
					journals().await(lease, "late", 1, null, true),
					journals().spawn(lease, "late", "family", QUEUE, Map.of("0", task("child"))),
					this.broker.updates().append(lease, "late", List.of(new Update(false, "1"))))
			.forEach((request) -> assertFails(StoreException.Kind.LEASE_LOST, request));
		assertThat(state("child")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void firstValueUnderANameStands() {
		Running run = start("a");
		run.record("one {ü}", "first value");
		run.record("one {ü}", "second");
		run.record("one", "");
		assertThat(entry("a", "one {ü}").value()).isEqualTo("first value");
		assertThat(journals().read(run.lease, null).join().last()).isEqualTo("one");
		assertThat(journals().read(run.lease, "one").join().entries()).containsOnlyKeys("one");
	}

	@Test
	void workerThatLostItsLeaseCannotUseTheJournal() {
		Running stale = start("a");
		stale.record("step", "kept");
		Taker next = taker();
		Running owner = new Running(next, next.awaitRecovered());
		assertFenced(stale.lease);
		assertThat(journals().read(owner.lease, null).join().entries()).containsOnlyKeys("step");
	}

	@Test
	void cancelledRunIsNotShownAnEmptyJournal() {
		Running run = start("a");
		run.record("step", "done");
		cancel("a");
		assertFenced(run.lease);
	}

	@Test
	void arrivalBeforeTheWaitIsKept() {
		enqueue(task("a"));
		assertThat(arrive("a", "early", Weight.PLAIN)).isTrue();
		assertThat(take(QUEUE).open("w", 1, LONG).over()).isTrue();
		assertThat(arrived("a", "w")).containsExactly("from early");
	}

	@Test
	void arrivalWhileTheTaskUnwindsWakesIt() {
		Running run = start("a");
		Journal.Wait wait = run.open("w", 1, LONG);
		arrive("a", "k", Weight.PLAIN);
		run.settle(new Settlement.Suspend(run.delivery, wait.deadline()));
		assertThat(take(QUEUE).open("w", 1, LONG).over()).isTrue();
	}

	@Test
	void suspendedTaskWakesOnceEnoughDistinctKeysHaveArrived() {
		Running run = start("a");
		run.suspend("w", 2, null);
		assertThat(List.of(arrive("a", "z", Weight.PLAIN), arrive("a", "z", Weight.PLAIN))).containsExactly(true,
				false);
		assertThat(state("a")).isEqualTo(TaskState.WAITING);
		assertThat(run.taker.fetch(1)).isEmpty();
		assertThat(depth()).extracting(QueueDepth::waiting, QueueDepth::running).containsExactly(1L, 0L);
		assertThat(List.of(arrive("a", "b", Weight.PLAIN), arrive("a", "c", Weight.DECISIVE))).containsExactly(true,
				false);
		assertThat(run.taker.fetch(9)).singleElement().extracting(Delivery::count).isEqualTo(1);
		assertThat(arrived("a", "w")).containsExactly("from z", "from b");
		assertThat(depth().waiting()).isZero();
	}

	@Test
	void deadlineWakesTheTaskAndRefusesLatecomers() {
		Running run = start("a");
		Journal.Wait first = run.open("w", 1, Duration.ofMillis(50));
		run.settle(new Settlement.Suspend(run.delivery, first.deadline()));
		Running resumed = take(QUEUE);
		assertThat(arrive("a", "late", Weight.DECISIVE)).isFalse();
		assertThat(resumed.open("w", 1, LONG))
			.isEqualTo(new Journal.Wait(0, true, 1, first.openedAt(), first.deadline()));
	}

	@Test
	void arrivalThatRacesTheDeadlineHasOneWinner() {
		Running run = start("a");
		for (int i = 0; i < 100; i++) {
			String name = "race " + i;
			Duration timeout = Duration.ofMillis(i % 3);
			run.open(name, 1, timeout);
			CompletableFuture<Boolean> sent = CompletableFuture
				.supplyAsync(() -> journals().arrive(QUEUE, "a", new Arrival(name, "", "x", Weight.DECISIVE)).join());
			Journal.Wait wait = Stream.generate(() -> run.open(name, 1, timeout))
				.filter(Journal.Wait::over)
				.findFirst()
				.orElseThrow();
			assertThat(wait.count()).isEqualTo(sent.join() ? 1 : 0);
		}
	}

	@Test
	void nothingArrivesForAnUnknownEndedOrDeadTask() {
		start("ended").succeed();
		start("dead").die();
		assertThat(List.of("unknown", "ended", "dead")).noneMatch((id) -> arrive(id, "k", Weight.PLAIN));
	}

	@Test
	void approvalIsListedUntilItIsOverOrItsTaskEnds() {
		List<String> ids = List.of("a", "b", "c", "d");
		List<Running> runs = ids.stream().map(this::start).toList();
		runs.forEach((run) -> journals().await(run.lease, "w", 2, LONG, true).join());
		start("sleeper").suspend("w", 1, LONG);
		List<JournalStore.OpenWait> first = journals().approvals(QUEUE, "", 2).join();
		assertThat(first).extracting(JournalStore.OpenWait::id).containsExactly("a", "b");
		assertThat(journals().approvals(QUEUE, first.get(1).cursor(), 9).join()).extracting(JournalStore.OpenWait::id)
			.containsExactly("c", "d");
		arrive("a", "no", Weight.DECISIVE);
		cancel("b");
		runs.get(2).die();
		assertThat(journals().approvals(QUEUE, "", 9).join()).extracting(JournalStore.OpenWait::id)
			.containsExactly("d");
	}

	@Test
	void journalExpiresAfterItsTaskButNotWhileThatIsADeadLetter() {
		open(new BrokerSettings(LEASE, 0, 0, Duration.ofMillis(50)), LONG);
		Map<String, Running> runs = new HashMap<>();
		for (String id : List.of("replayed", "deleted", "purged", "succeeded", "cancelled")) {
			runs.put(id, start(id));
			runs.get(id).record("step", id);
			runs.get(id).append("batch", new Update(false, "1"));
		}
		Stream.of("replayed", "deleted", "purged").forEach((id) -> runs.get(id).die());
		runs.get("succeeded").succeed();
		cancel("cancelled");
		awaitExpired("succeeded", "cancelled");
		assertThat(List.of("replayed", "deleted", "purged"))
			.allSatisfy((id) -> assertThat(updates(id, 0, 9).updates()).hasSize(1));
		replay(QUEUE, "replayed");
		this.broker.deadLetters().delete(deadLetters().get(0)).join();
		awaitExpired("deleted");
		this.broker.deadLetters().purge(QUEUE).join();
		awaitExpired("purged");
		assertThat(journals().read(take(QUEUE).lease, null).join().entry("step").value()).isEqualTo("replayed");
	}

	void replay(String queue, String id) {
		DeadLetter letter = this.broker.deadLetters().find(queue, id).join().orElseThrow();
		assertThat(this.broker.deadLetters().replay(letter, bytes("again")).join()).isTrue();
	}

	private void awaitExpired(String... ids) {
		await().until(() -> Stream.of(ids).allMatch((id) -> updates(id, 0, 9).updates().isEmpty()));
	}

	@Test
	void taskThatReusesAnIdBeginsWithNothing() {
		Running first = start("a");
		first.record("step", "old");
		first.append("batch", new Update(true, "1"));
		cancel("a");
		Running second = start("a");
		assertThat(updates("a", 0, 9)).isEqualTo(new UpdateStore.Page(true, null, List.of()));
		assertThat(journals().read(second.lease, null).join().entries()).isEmpty();
		second.append("batch", new Update(false, "2"));
		assertThat(updates("a", 0, 9).updates()).containsExactly(new UpdateStore.Numbered(1, new Update(false, "2")));
	}

	@Test
	void taskThatReusesAnIdAndKeepsNoJournalEndsWithNoUpdates() {
		Running first = start("a");
		first.append("batch", new Update(true, "1"));
		cancel("a");
		start("a").succeed();
		assertThat(updates("a", 0, 9)).isEqualTo(new UpdateStore.Page(false, null, List.of()));
	}

	@Test
	void fullJournalRefusesValuesButStillHearsOfItsChildren() {
		Running run = start("a");
		run.spawn("call", "family", "other", "child");
		IntStream.range(0, 7).forEach((i) -> run.record("step " + i, MEGABYTE.repeat(9)));
		assertFails(StoreException.Kind.FULL, journals().record(run.lease, "more", MEGABYTE));
		assertFails(StoreException.Kind.FULL,
				journals().arrive(QUEUE, "a", new Arrival("w", "", MEGABYTE, Weight.DECISIVE)));
		run.suspend("call", 1, null);
		take("other").report(MEGABYTE);
		assertThat(journals().read(take(QUEUE).lease, "call").join().entry("call").arrivals())
			.extracting(Journal.Arrived::value)
			.containsExactly(Parent.NO_ROOM);
	}

	@Test
	void repeatedBatchOfUpdatesIsStoredOnce() {
		Running run = start("a");
		Update progress = new Update(true, "{\"a\": 1}");
		Update output = new Update(false, "2");
		run.append("batch", progress, output);
		run.append("batch", progress, output);
		run.succeed();
		assertThat(updates("a", 1, 9)).isEqualTo(new UpdateStore.Page(false, new UpdateStore.Numbered(1, progress),
				List.of(new UpdateStore.Numbered(2, output))));
	}

	@Test
	void oldestUpdatesMakeWayByCountAndBySize() {
		Running run = start("a");
		run.append("first", new Update(true, "0"));
		Update[] batch = Collections.nCopies(500, new Update(false, "1")).toArray(Update[]::new);
		IntStream.range(0, 20).forEach((i) -> run.append("small " + i, batch));
		assertThat(updates("a", 0, 1).updates()).extracting(UpdateStore.Numbered::number).containsExactly(2L);
		IntStream.range(0, 17).forEach((i) -> run.append("large " + i, new Update(false, MEGABYTE)));
		UpdateStore.Page page = updates("a", 0, 1);
		assertThat(page.updates()).extracting(UpdateStore.Numbered::number).containsExactly(10_003L);
		assertThat(page.progress().number()).isOne();
	}

	@Test
	void watcherHearsOfUpdatesAndOfTheEnd() {
		Running run = start("a");
		AtomicInteger hints = new AtomicInteger();
		Runnable stop = this.broker.updates().watch(QUEUE, "a", hints::incrementAndGet);
		await().until(() -> hints.get() == 1);
		run.append("batch", new Update(false, "1"));
		await().until(() -> hints.get() == 2);
		run.succeed();
		await().until(() -> hints.get() == 3);
		stop.run();
	}

	/** A task in a taker's hands. */
	final class Running {

		final Taker taker;

		final Delivery delivery;

		final Lease lease;

		Running(Taker taker, Delivery delivery) {
			this.taker = taker;
			this.delivery = delivery;
			this.lease = taker.lease(delivery);
		}

		void record(String name, String value) {
			Futures.await(journals().record(this.lease, name, value));
		}

		void append(String batch, Update... updates) {
			Futures.await(JournalContract.this.broker.updates().append(this.lease, batch, List.of(updates)));
		}

		Journal.Wait open(String name, int needed, Duration timeout) {
			return Futures.await(journals().await(this.lease, name, needed, timeout, false));
		}

		void suspend(String name, int needed, Duration timeout) {
			settle(new Settlement.Suspend(this.delivery, open(name, needed, timeout).deadline()));
		}

		/** Stores children, whose keys are their places in the list. */
		void spawn(String name, String family, String queue, String... ids) {
			Map<String, NewTask> children = new LinkedHashMap<>();
			Stream.of(ids).forEach((id) -> children.put(Integer.toString(children.size()), task(id)));
			Futures.await(journals().spawn(this.lease, name, family, queue, children));
		}

		void succeed() {
			settle(success(this.delivery, "1"));
		}

		void report(String outcome) {
			settle(new Settlement.Finish(this.delivery, this.lease.id(), null, bytes(outcome)));
		}

		void die() {
			settle(burial(this.delivery));
		}

		void settle(Settlement settlement) {
			assertThat(this.taker.settle(settlement)).isEqualTo(new Verdict.Applied());
		}

		/** Closes the taker, which waits for what its settlements have set off. */
		void leave() {
			this.taker.consumer.close().join();
		}

	}

}
