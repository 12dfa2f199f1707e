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
import io.chicory.internal.store.UpdateStore.Update;
import io.chicory.internal.store.WaitInput.Effect;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;

/**
 * Tests workflow journals, waits and updates, as part of the {@link StoreContract}.
 */
public abstract class JournalContract extends LimitTrafficContract {

	static final String MEGABYTE = "x".repeat(1 << 20);

	JournalStore journals() {
		return this.broker.journals();
	}

	/** Enqueues a task and fetches it. */
	RunningTask start(String id) {
		assertThat(enqueue(task(id))).containsExactly(true);
		return take(QUEUE);
	}

	RunningTask take(String queue) {
		TestConsumer consumer = consumer(queue);
		return new RunningTask(consumer, consumer.next());
	}

	Journal.JournalEntry entry(String id, String name) {
		return journals().read(QUEUE, id, null).join().entry(name);
	}

	List<String> inputValues(String id, String name) {
		return entry(id, name).inputs().stream().map(Journal.ReceivedInput::value).toList();
	}

	private boolean deliverInput(String id, String key, Effect effect) {
		return Futures.await(journals().deliverToWait(QUEUE, id, new WaitInput("w", key, "from " + key, effect)));
	}

	private UpdateStore.UpdatePage updates(String id, long after, int limit) {
		return this.broker.updates().read(QUEUE, id, after, limit).join();
	}

	static void assertFails(StoreException.Reason reason, CompletableFuture<?> request) {
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> Futures.await(request))
			.matches((ex) -> ex.reason() == reason);
	}

	private void assertFenced(Lease lease) {
		Stream
			.of(journals().read(lease, null), journals().recordStep(lease, "late", "x"),
					journals().openWait(lease, "late", 1, null, true),
					journals().enqueueChildren(lease, "late", "group", QUEUE, Map.of("0", task("child"))),
					this.broker.updates().append(lease, "late", List.of(new Update(false, "1"))))
			.forEach((request) -> assertFails(StoreException.Reason.LEASE_LOST, request));
		assertThat(state("child")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void firstValueUnderANameStands() {
		RunningTask run = start("a");
		run.recordStep("one {ü}", "first value");
		run.recordStep("one {ü}", "second");
		run.recordStep("one", "");
		assertThat(entry("a", "one {ü}").value()).isEqualTo("first value");
		assertThat(journals().read(run.lease, null).join().lastWrittenName()).isEqualTo("one");
		assertThat(journals().read(run.lease, "one").join().entries()).containsOnlyKeys("one");
	}

	@Test
	void workerThatLostItsLeaseCannotUseTheJournal() {
		RunningTask stale = start("a");
		stale.recordStep("step", "kept");
		TestConsumer next = consumer();
		RunningTask owner = new RunningTask(next, next.awaitRecovered());
		assertFenced(stale.lease);
		assertThat(journals().read(owner.lease, null).join().entries()).containsOnlyKeys("step");
	}

	@Test
	void cancelledRunIsNotShownAnEmptyJournal() {
		RunningTask run = start("a");
		run.recordStep("step", "done");
		cancel("a");
		assertFenced(run.lease);
	}

	@Test
	void inputBeforeTheWaitIsKept() {
		enqueue(task("a"));
		assertThat(deliverInput("a", "early", Effect.COUNTS)).isTrue();
		assertThat(take(QUEUE).openWait("w", 1, LONG).over()).isTrue();
		assertThat(inputValues("a", "w")).containsExactly("from early");
	}

	@Test
	void inputWhileTheTaskUnwindsWakesIt() {
		RunningTask run = start("a");
		Journal.WaitState wait = run.openWait("w", 1, LONG);
		deliverInput("a", "k", Effect.COUNTS);
		run.settle(new Settlement.Suspend(run.delivery, wait.deadline()));
		assertThat(take(QUEUE).openWait("w", 1, LONG).over()).isTrue();
	}

	@Test
	void suspendedTaskWakesOnceEnoughDistinctKeysHaveArrived() {
		RunningTask run = start("a");
		run.suspend("w", 2, null);
		assertThat(List.of(deliverInput("a", "z", Effect.COUNTS), deliverInput("a", "z", Effect.COUNTS)))
			.containsExactly(true, false);
		assertThat(state("a")).isEqualTo(TaskState.WAITING);
		assertThat(run.consumer.fetch(1)).isEmpty();
		assertThat(depth()).extracting(QueueDepth::suspended, QueueDepth::running).containsExactly(1L, 0L);
		assertThat(List.of(deliverInput("a", "b", Effect.COUNTS), deliverInput("a", "c", Effect.ENDS_WAIT)))
			.containsExactly(true, false);
		assertThat(run.consumer.fetch(9)).singleElement().extracting(Delivery::deliveryCount).isEqualTo(1);
		assertThat(inputValues("a", "w")).containsExactly("from z", "from b");
		assertThat(depth().suspended()).isZero();
	}

	@Test
	void deadlineWakesTheTaskAndRefusesLatecomers() {
		RunningTask run = start("a");
		Journal.WaitState first = run.openWait("w", 1, Duration.ofMillis(50));
		run.settle(new Settlement.Suspend(run.delivery, first.deadline()));
		RunningTask resumed = take(QUEUE);
		assertThat(deliverInput("a", "late", Effect.ENDS_WAIT)).isFalse();
		assertThat(resumed.openWait("w", 1, LONG))
			.isEqualTo(new Journal.WaitState(0, true, 1, first.openedAt(), first.deadline()));
	}

	@Test
	void inputThatRacesTheDeadlineHasOneWinner() {
		RunningTask run = start("a");
		for (int i = 0; i < 100; i++) {
			String name = "race " + i;
			Duration timeout = Duration.ofMillis(i % 3);
			run.openWait(name, 1, timeout);
			CompletableFuture<Boolean> sent = CompletableFuture.supplyAsync(
					() -> journals().deliverToWait(QUEUE, "a", new WaitInput(name, "", "x", Effect.ENDS_WAIT)).join());
			Journal.WaitState wait = Stream.generate(() -> run.openWait(name, 1, timeout))
				.filter(Journal.WaitState::over)
				.findFirst()
				.orElseThrow();
			assertThat(wait.inputCount()).isEqualTo(sent.join() ? 1 : 0);
		}
	}

	@Test
	void inputIsRefusedForAnUnknownEndedOrDeadLetteredTask() {
		start("ended").succeed();
		start("dead").deadLetter();
		assertThat(List.of("unknown", "ended", "dead")).noneMatch((id) -> deliverInput(id, "k", Effect.COUNTS));
	}

	@Test
	void approvalIsListedUntilItIsOverOrItsTaskEnds() {
		List<String> ids = List.of("a", "b", "c", "d");
		List<RunningTask> runs = ids.stream().map(this::start).toList();
		runs.forEach((run) -> journals().openWait(run.lease, "w", 2, LONG, true).join());
		start("sleeper").suspend("w", 1, LONG);
		List<JournalStore.OpenWait> first = journals().listApprovals(QUEUE, "", 2).join();
		assertThat(first).extracting(JournalStore.OpenWait::taskId).containsExactly("a", "b");
		assertThat(journals().listApprovals(QUEUE, first.get(1).cursor(), 9).join())
			.extracting(JournalStore.OpenWait::taskId)
			.containsExactly("c", "d");
		deliverInput("a", "no", Effect.ENDS_WAIT);
		cancel("b");
		runs.get(2).deadLetter();
		assertThat(journals().listApprovals(QUEUE, "", 9).join()).extracting(JournalStore.OpenWait::taskId)
			.containsExactly("d");
	}

	@Test
	void journalExpiresAfterItsTaskButNotWhileThatIsADeadLetter() {
		open(new BrokerSettings(LEASE, 0, 0, Duration.ofMillis(50)), LONG);
		Map<String, RunningTask> runs = new HashMap<>();
		for (String id : List.of("replayed", "deleted", "purged", "succeeded", "cancelled")) {
			runs.put(id, start(id));
			runs.get(id).recordStep("step", id);
			runs.get(id).append("batch", new Update(false, "1"));
		}
		Stream.of("replayed", "deleted", "purged").forEach((id) -> runs.get(id).deadLetter());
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
		DeadLetter deadLetter = this.broker.deadLetters().find(queue, id).join().orElseThrow();
		assertThat(this.broker.deadLetters().replay(deadLetter, bytes("again")).join()).isTrue();
	}

	private void awaitExpired(String... ids) {
		await().until(() -> Stream.of(ids).allMatch((id) -> updates(id, 0, 9).updates().isEmpty()));
	}

	@Test
	void taskThatReusesAnIdBeginsWithNothing() {
		RunningTask first = start("a");
		first.recordStep("step", "old");
		first.append("batch", new Update(true, "1"));
		cancel("a");
		RunningTask second = start("a");
		assertThat(updates("a", 0, 9)).isEqualTo(new UpdateStore.UpdatePage(true, null, List.of()));
		assertThat(journals().read(second.lease, null).join().entries()).isEmpty();
		second.append("batch", new Update(false, "2"));
		assertThat(updates("a", 0, 9).updates())
			.containsExactly(new UpdateStore.NumberedUpdate(1, new Update(false, "2")));
	}

	@Test
	void taskThatReusesAnIdAndKeepsNoJournalEndsWithNoUpdates() {
		RunningTask first = start("a");
		first.append("batch", new Update(true, "1"));
		cancel("a");
		start("a").succeed();
		assertThat(updates("a", 0, 9)).isEqualTo(new UpdateStore.UpdatePage(false, null, List.of()));
	}

	@Test
	void fullJournalRefusesValuesButStillHearsOfItsChildren() {
		RunningTask run = start("a");
		run.enqueueChildren("call", "group", "other", "child");
		IntStream.range(0, 7).forEach((i) -> run.recordStep("step " + i, MEGABYTE.repeat(9)));
		assertFails(StoreException.Reason.FULL, journals().recordStep(run.lease, "more", MEGABYTE));
		assertFails(StoreException.Reason.FULL,
				journals().deliverToWait(QUEUE, "a", new WaitInput("w", "", MEGABYTE, Effect.ENDS_WAIT)));
		run.suspend("call", 1, null);
		take("other").finishWithOutcome(MEGABYTE);
		assertThat(journals().read(take(QUEUE).lease, "call").join().entry("call").inputs())
			.extracting(Journal.ReceivedInput::value)
			.containsExactly(ParentLink.JOURNAL_FULL_OUTCOME);
	}

	@Test
	void journalOfLargeAndSmallValuesIsReadWhole() {
		RunningTask run = start("a");
		IntStream.range(0, 600).forEach((i) -> run.recordStep("[*" + i + "?\\", (i % 60 == 0) ? MEGABYTE + i : "" + i));
		Journal journal = journals().read(run.lease, null).join();
		assertThat(IntStream.range(0, 600))
			.allMatch((i) -> ((i % 60 == 0) ? MEGABYTE + i : "" + i).equals(journal.entry("[*" + i + "?\\").value()));
		assertThat(journals().read(run.lease, "[*7?\\").join().entries()).containsOnlyKeys("[*7?\\");
	}

	@Test
	void repeatedBatchOfUpdatesIsStoredOnce() {
		RunningTask run = start("a");
		Update progress = new Update(true, "{\"a\": 1}");
		Update output = new Update(false, "2");
		run.append("batch", progress, output);
		run.append("batch", progress, output);
		run.succeed();
		assertThat(updates("a", 1, 9)).isEqualTo(new UpdateStore.UpdatePage(false,
				new UpdateStore.NumberedUpdate(1, progress), List.of(new UpdateStore.NumberedUpdate(2, output))));
	}

	@Test
	void oldestUpdatesAreDroppedByCountAndBySize() {
		RunningTask run = start("a");
		run.append("first", new Update(true, "0"));
		Update[] batch = Collections.nCopies(500, new Update(false, "1")).toArray(Update[]::new);
		IntStream.range(0, 20).forEach((i) -> run.append("small " + i, batch));
		assertThat(updates("a", 0, 1).updates()).extracting(UpdateStore.NumberedUpdate::number).containsExactly(2L);
		IntStream.range(0, 17).forEach((i) -> run.append("large " + i, new Update(false, MEGABYTE)));
		UpdateStore.UpdatePage page = updates("a", 0, 1);
		assertThat(page.updates()).extracting(UpdateStore.NumberedUpdate::number).containsExactly(10_003L);
		assertThat(page.progress().number()).isOne();
	}

	@Test
	void pageOfUpdatesIsBoundedInBytesButHasAtLeastOne() {
		RunningTask run = start("a");
		Update half = new Update(false, "1".repeat(UpdateStore.MAX_PAGE_BYTES / 2));
		run.append("batch", half, half, half, new Update(false, MEGABYTE), half);
		assertThat(Stream.of(0, 2, 3, 4, 5).map((after) -> updates("a", after, 9)))
			.map((page) -> page.updates().size() + " " + page.more())
			.containsExactly("2 true", "1 true", "1 true", "1 false", "0 false");
		assertThat(List.of(updates("a", 4, 0).more(), updates("a", 5, 0).more())).containsExactly(true, false);
	}

	@Test
	void watcherHearsOfUpdatesAndOfTheEnd() {
		RunningTask run = start("a");
		AtomicInteger notifications = new AtomicInteger();
		Runnable stop = this.broker.updates().watch(QUEUE, "a", notifications::incrementAndGet);
		await().until(() -> notifications.get() == 1);
		run.append("batch", new Update(false, "1"));
		await().until(() -> notifications.get() == 2);
		run.succeed();
		await().until(() -> notifications.get() == 3);
		stop.run();
	}

	/** Acts as the worker of one fetched task: writes its journal, and settles it. */
	final class RunningTask {

		final TestConsumer consumer;

		final Delivery delivery;

		final Lease lease;

		RunningTask(TestConsumer consumer, Delivery delivery) {
			this.consumer = consumer;
			this.delivery = delivery;
			this.lease = consumer.lease(delivery);
		}

		void recordStep(String name, String value) {
			Futures.await(journals().recordStep(this.lease, name, value));
		}

		void append(String batch, Update... updates) {
			Futures.await(JournalContract.this.broker.updates().append(this.lease, batch, List.of(updates)));
		}

		Journal.WaitState openWait(String name, int needed, Duration timeout) {
			return Futures.await(journals().openWait(this.lease, name, needed, timeout, false));
		}

		void suspend(String name, int needed, Duration timeout) {
			settle(new Settlement.Suspend(this.delivery, openWait(name, needed, timeout).deadline()));
		}

		/** Enqueues children, whose keys are their positions in the list. */
		int enqueueChildren(String name, String childGroupId, String queue, String... ids) {
			Map<String, NewTask> children = new LinkedHashMap<>();
			Stream.of(ids).forEach((id) -> children.put(Integer.toString(children.size()), task(id)));
			return Futures.await(journals().enqueueChildren(this.lease, name, childGroupId, queue, children));
		}

		void succeed() {
			settle(success(this.delivery, "1"));
		}

		void finishWithOutcome(String outcome) {
			settle(new Settlement.Finish(this.delivery, this.lease.taskId(), null, bytes(outcome)));
		}

		void deadLetter() {
			settle(StoreFixture.deadLetter(this.delivery));
		}

		void settle(Settlement settlement) {
			assertThat(this.consumer.settle(settlement)).isEqualTo(new SettlementResult.Applied());
		}

		/** Closes the consumer, which waits for the follow-ups of its settlements. */
		void closeConsumer() {
			this.consumer.delegate.close().join();
		}

	}

}
