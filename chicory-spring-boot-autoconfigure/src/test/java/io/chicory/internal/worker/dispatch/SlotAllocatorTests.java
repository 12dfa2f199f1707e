package io.chicory.internal.worker.dispatch;

import java.util.List;
import java.util.stream.IntStream;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

import static io.chicory.internal.worker.dispatch.DispatchSettings.NO_CAP;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks how free worker slots are divided among queues. */
class SlotAllocatorTests {

	@Test
	void queueWithTheFewestIsServedFirst() {
		assertThat(allocateWithoutCaps(4, new int[] { 6, 0, 2 })).containsExactly(0, 3, 1);
	}

	@Test
	void amongEqualsTheEarlierTurnWins() {
		assertThat(allocateWithoutCaps(2, new int[] { 1, 1, 1 })).containsExactly(1, 1, 0);
	}

	@Test
	void nothingIsSharedWithoutSlotsOrQueues() {
		assertThat(allocateWithoutCaps(-1, new int[] { 3 })).containsExactly(0);
		assertThat(allocateWithoutCaps(-1, new int[] { 3, 0 })).containsExactly(0, 0);
		assertThat(allocateWithoutCaps(5, new int[0])).isEmpty();
	}

	@Test
	void shareBeyondACapGoesToTheOtherQueuesOrStaysFree() {
		assertThat(SlotAllocator.allocate(6, new int[] { 1, 4 }, new int[] { 2, NO_CAP })).containsExactly(1, 5);
		assertThat(SlotAllocator.allocate(6, new int[] { 2, 0 }, new int[] { 2, 3 })).containsExactly(0, 3);
		assertThat(SlotAllocator.allocate(6, new int[] { 1 }, new int[] { 3 })).containsExactly(2);
	}

	@Property(seed = "1", tries = 300)
	void everySlotIsGivenAndNoneToAQueueThatIsAhead(@ForAll @IntRange(max = 100) int free,
			@ForAll @Size(min = 1, max = 8) List<@IntRange(max = 40) Integer> loads) {
		int[] shares = allocateWithoutCaps(free, loads.stream().mapToInt(Integer::intValue).toArray());
		assertThat(IntStream.of(shares).sum()).isEqualTo(free);
		int least = IntStream.range(0, shares.length).map((i) -> loads.get(i) + shares[i]).min().orElseThrow();
		for (int i = 0; i < shares.length; i++) {
			assertThat(shares[i]).isBetween(0, Math.max(0, least + 1 - loads.get(i)));
		}
	}

	private static int[] allocateWithoutCaps(int free, int[] loads) {
		return SlotAllocator.allocate(free, loads, IntStream.of(loads).map((load) -> NO_CAP).toArray());
	}

}
