package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The part of the {@link StoreContract} on unique and debounced tasks.
 */
public abstract class UniqueContract extends StoreFixture {

	private static NewTask unique(String id) {
		return new NewTask(id, false, Priority.NORMAL, Duration.ZERO, null, bytes("data of " + id),
				new UniqueKey("key", false), null);
	}

	private static NewTask debounced(String id, Duration quiet) {
		return new NewTask(id, false, Priority.NORMAL, quiet, null, bytes(id + " sent as " + id),
				new UniqueKey("key", true), null);
	}

	@Test
	void duplicateFollowsTheOwnerWhileItWaitsRunsOrRetries() {
		assertThat(offer(unique("a"), task("other"), unique("b"))).containsExactly(new Enqueued("a", true),
				new Enqueued("other", true), new Enqueued("a", false));
		Taker taker = taker();
		Delivery running = taker.next();
		assertThat(offer(unique("c"))).containsExactly(new Enqueued("a", false));
		taker.settle(new Settlement.RetryLater(running, "a", LONG, bytes("again")));
		assertThat(offer(unique("d"))).containsExactly(new Enqueued("a", false));
		assertThat(state("d")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void keyIsFreeHoweverItsTaskEnds() {
		Taker taker = taker();
		enqueue(unique("succeeds"));
		taker.settle(success(taker.next(), "1"));
		assertThat(enqueue(unique("dies"))).containsExactly(true);
		taker.settle(burial(taker.next()));
		assertThat(enqueue(unique("cancelled"))).containsExactly(true);
		cancel("cancelled");
		assertThat(enqueue(unique("last"))).containsExactly(true);
	}

	@Test
	void replayedDeadLetterDoesNotFreeTheNewOwnersKey() {
		Taker taker = taker();
		enqueue(unique("old"));
		taker.settle(burial(taker.next()));
		this.broker.deadLetters().replay(deadLetters().get(0), bytes("x")).join();
		enqueue(unique("new"));
		taker.settle(success(taker.next(), "1"));
		assertThat(offer(unique("third"))).containsExactly(new Enqueued("new", false));
	}

	@Test
	void concurrentCallsHaveOneOwner() {
		List<Enqueued> answers = IntStream.range(0, 300)
			.parallel()
			.mapToObj((i) -> offer(unique("id-" + i)).get(0))
			.toList();
		assertThat(answers).filteredOn(Enqueued::fresh).hasSize(1);
		assertThat(answers.stream().map(Enqueued::id).distinct()).hasSize(1);
	}

	@Test
	void debounceKeepsTheFirstIdAndTheLatestMessageAndDelay() {
		offer(debounced("one", Duration.ZERO));
		assertThat(offer(debounced("two", LONG), debounced("three", LONG))).containsOnly(new Enqueued("one", false));
		Taker taker = taker();
		assertThat(taker.fetch(5)).isEmpty();
		offer(debounced("four", Duration.ofMillis(1)));
		assertThat(text(taker.next().data())).isEqualTo("one sent as four");
		assertThat(depth()).extracting(QueueDepth::ready, QueueDepth::scheduled).containsOnly(0L);
	}

	@Test
	void debounceBeginsAnewWhileItsTaskRuns() {
		offer(debounced("one", Duration.ZERO));
		Taker taker = taker();
		Delivery running = taker.next();
		assertThat(offer(debounced("two", LONG))).containsExactly(new Enqueued("two", true));
		taker.settle(success(running, "1"));
		assertThat(offer(debounced("three", LONG))).containsExactly(new Enqueued("two", false));
	}

}
