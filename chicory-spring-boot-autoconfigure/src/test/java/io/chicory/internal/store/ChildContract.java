package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.message.Failure;
import io.chicory.internal.message.TaskResult;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;

/**
 * The part of the {@link StoreContract} on child tasks. They are in another queue than
 * their parent, and so in another slot.
 */
public abstract class ChildContract extends JournalContract {

	private static final String OTHER = "other";

	private long childrenReady() {
		return this.broker.depth(OTHER).join().ready();
	}

	private void awaitCancelled(String... ids) {
		await().untilAsserted(() -> assertThat(Stream.of(ids).map(this::state)).containsOnly(TaskState.CANCELLED));
	}

	@Test
	void parentWakesWithTheOutcomeOfItsLastChild() {
		Running parent = start("p");
		parent.spawn("call", "family", OTHER, "a", "b", "c");
		parent.suspend("call", 3, null);
		take(OTHER).report("one\ntwo");
		take(OTHER).die();
		await().until(() -> arrived("p", "call").size() == 2);
		assertThat(state("p")).isEqualTo(TaskState.WAITING);
		cancel("c");
		assertThat(take(QUEUE).lease.id()).isEqualTo("p");
		Map<String, String> outcomes = entry("p", "call").arrivals()
			.stream()
			.collect(Collectors.toMap(Journal.Arrived::key, Journal.Arrived::value));
		assertThat(outcomes.get("0")).isEqualTo("one\ntwo");
		assertThat(TaskResult.decode("b", bytes(outcomes.get("1"))).failure())
			.isEqualTo(new Failure("Oops", "why", "the trace"));
		assertThat(TaskResult.decode("c", bytes(outcomes.get("2"))).state()).isEqualTo(TaskState.CANCELLED);
	}

	@Test
	void repeatedSpawnAddsOnlyTheMissingChildrenEvenIfTheOthersHaveEnded() {
		Running parent = start("p");
		parent.spawn("call", "family", OTHER, "a", "b");
		take(OTHER).report("done");
		parent.spawn("call", "family", OTHER, "a", "b", "c");
		assertThat(ids(taker(OTHER).fetch(9))).containsExactly("b", "c");
	}

	@Test
	void fullQueueTakesNoneOfABatchOfChildren() {
		open(new BrokerSettings(LEASE, 1, 0, LONG), LONG);
		Running parent = start("p");
		assertFails(StoreException.Kind.FULL,
				journals().spawn(parent.lease, "call", "family", OTHER, Map.of("0", task("a"), "1", task("b"))));
		assertThat(childrenReady()).isZero();
	}

	@Test
	void cancellingAParentCancelsItsChildrenAndTheirs() {
		Running parent = start("p");
		parent.spawn("call", "first", OTHER, "suspended", "running", "ready");
		parent.suspend("call", 3, null);
		Running child = take(OTHER);
		child.spawn("call", "second", QUEUE, "grandchild");
		child.suspend("call", 1, null);
		Running running = take(OTHER);
		assertThat(cancel("p")).isTrue();
		awaitCancelled("p", "suspended", "running", "ready", "grandchild");
		assertThat(running.taker.renew(running.delivery)).hasSize(1);
	}

	@Test
	void noChildEscapesAParentThatIsCancelledWhileItSpawns() {
		open(new BrokerSettings(LEASE, 0, 0, Duration.ofMillis(1)), LONG);
		for (int round = 0; round < 10; round++) {
			String id = "p" + round;
			Running parent = start(id);
			AtomicInteger stored = new AtomicInteger();
			CompletableFuture<Void> spawning = CompletableFuture.runAsync(() -> {
				for (int i = 0; i < 2_000; i = stored.incrementAndGet()) {
					parent.spawn("call", id, OTHER, id + "-" + i);
				}
			});
			while (stored.get() < round) {
				Thread.onSpinWait();
			}
			cancel(id);
			Futures.quietly(spawning).join();
			await().until(() -> childrenReady() == 0);
		}
	}

	@Test
	void childrenOfADeadParentGoOnUntilItIsDeleted() {
		Running parent = start("p");
		parent.spawn("call", "family", OTHER, "a", "b");
		parent.die();
		take(OTHER).report("done");
		await().until(() -> arrived("p", "call").equals(List.of("done")));
		assertThat(state("b")).isEqualTo(TaskState.PENDING);
		this.broker.deadLetters().delete(deadLetters().get(0)).join();
		awaitCancelled("b");
	}

	@Test
	void replayedChildReplacesItsFailureUntilTheParentHasGoneFurther() {
		Running parent = start("p");
		parent.spawn("call", "family", OTHER, "a", "b");
		parent.suspend("call", 2, null);
		take(OTHER).die();
		take(OTHER).die();
		Running resumed = take(QUEUE);
		replay(OTHER, "a");
		take(OTHER).report("mended");
		await().until(() -> arrived("p", "call").contains("mended"));
		resumed.record("compensate", "");
		replay(OTHER, "b");
		Running late = take(OTHER);
		late.report("too late");
		late.leave();
		assertThat(arrived("p", "call")).hasSize(2).doesNotContain("too late");
	}

	@Test
	void taskThatReusesAnIdDoesNotHearOfTheEarlierOnesChildren() {
		Running first = start("p");
		first.spawn("call", "first", OTHER, "old");
		take(OTHER).die();
		cancel("p");
		Running second = start("p");
		second.spawn("call", "second", "third", "new");
		second.suspend("call", 1, null);
		replay(OTHER, "old");
		Running old = take(OTHER);
		old.report("stranger");
		old.leave();
		take("third").report("own");
		take(QUEUE);
		assertThat(arrived("p", "call")).containsExactly("own");
	}

	@Test
	void childrenAreCancelledThoughTheirParentsIdIsReusedAtOnce() {
		for (int round = 0; round < 10; round++) {
			String id = "p" + round;
			Running parent = start(id);
			parent.spawn("call", id, OTHER, id + "-child");
			NewTask again = new NewTask(id, false, Priority.NORMAL, LONG, null, bytes("again"), null, null);
			// Sent together, so that the new journal opens before the old one has been
			// read.
			CompletableFuture
				.allOf(this.broker.cancel(id, QUEUE, TaskResult.cancelled().encode(id)),
						this.broker.enqueue(QUEUE, List.of(again)),
						journals().arrive(QUEUE, id, new Arrival("w", "", "x", Arrival.Weight.PLAIN)))
				.join();
			await().until(() -> {
				parent.taker.recover();
				return childrenReady() == 0;
			});
		}
	}

}
