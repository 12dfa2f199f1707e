package io.chicory.sample.prime;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;

/**
 * Counts primes with a workflow that fans out one child task for each million numbers,
 * and reports its progress.
 */
@Service
class Primes {

	private static final int MILLION = 1_000_000;

	private static final int CHILDREN_PER_CALL = 10;

	// A parent is suspended until all the children of a callAll have ended. So it calls a
	// few children at a time, and reports its progress in between.
	@ChicoryTask(name = "primes.count", queue = "primes")
	public int count(TaskContext task, int millions) {
		int total = 0;
		for (int from = 0; from < millions; from += CHILDREN_PER_CALL) {
			int to = Math.min(from + CHILDREN_PER_CALL, millions);
			List<Integer> counts = task.callAll("from " + from,
					IntStream.range(from, to).mapToObj((million) -> TaskCall.of(Primes::sieve, million)).toList());
			total += counts.stream().mapToInt(Integer::intValue).sum();
			task.progress((double) to / millions, total + " primes so far");
		}
		return total;
	}

	@ChicoryTask(name = "primes.sieve", queue = "primes")
	public int sieve(int million) {
		int start = Math.max(2, million * MILLION);
		int end = (million + 1) * MILLION;
		BitSet composite = new BitSet(end - start);
		for (int factor = 2; factor * factor < end; factor++) {
			for (int multiple = Math.max(factor, (start + factor - 1) / factor)
					* factor; multiple < end; multiple += factor) {
				composite.set(multiple - start);
			}
		}
		return end - start - composite.cardinality();
	}

}
