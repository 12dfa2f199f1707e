package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Utf8;

/**
 * Splits one poll's settlements into the fast acks, which {@code settle-fast.lua} takes
 * together, and the others, which {@code settle.lua} takes one by one. A fast ack is a
 * task with no parent that has simply ended. When the reply comes, this class puts the
 * results of both kinds back in the caller's order.
 */
final class FastAckBatch {

	private static final SettlementResult APPLIED = new SettlementResult.Applied();

	private static final byte[] NO_RESULT = new byte[0];

	private final List<Settlement> settlements;

	// The fast acks of each stream, by the stream's code. Tasks with only a fairness key
	// are apart, under the code in upper case.
	private final Map<Character, Group> groups = new LinkedHashMap<>();

	private final List<Integer> otherPositions = new ArrayList<>();

	FastAckBatch(List<Settlement> settlements) {
		this.settlements = settlements;
		for (int i = 0; i < settlements.size(); i++) {
			if (settlements.get(i) instanceof Settlement.Finish finish && qualifies(finish)) {
				Group group = this.groups.computeIfAbsent(groupOf(finish.delivery()),
						(stream) -> new Group(new ArrayList<>(), new BitSet()));
				group.acks().add(finish);
				group.positions().set(i);
			}
			else {
				this.otherPositions.add(i);
			}
		}
	}

	private static char groupOf(Delivery delivery) {
		char stream = delivery.receipt().charAt(0);
		return delivery.fairnessOnly() ? Character.toUpperCase(stream) : stream;
	}

	private static boolean qualifies(Settlement.Finish finish) {
		return finish.outcome() == null && Arrays.equals(finish.delivery().indexKey(), Utf8.bytes(finish.taskId()));
	}

	/** Writes all the settlements to a poll's arguments. */
	void writeTo(ScriptArguments poll, ResultForwarder results) {
		for (Group group : this.groups.values()) {
			ScriptArguments record = poll.addRecord("fastAcks");
			writeEntries(record, group.acks());
			writeResults(record, group.acks(), results);
		}
		this.otherPositions
			.forEach((i) -> SettlementWriter.write(poll.addRecord("settlements"), this.settlements.get(i), results));
	}

	private static void writeEntries(ScriptArguments record, List<Settlement.Finish> acks) {
		List<String> entries = new ArrayList<>(acks.size());
		List<byte[]> ids = new ArrayList<>(acks.size());
		String min = acks.get(0).delivery().receipt();
		String max = min;
		for (Settlement.Finish finish : acks) {
			String receipt = finish.delivery().receipt();
			min = isBefore(receipt, min) ? receipt : min;
			max = isBefore(max, receipt) ? receipt : max;
			entries.add(receipt.substring(1));
			ids.add(finish.delivery().indexKey());
		}
		record.set("stream", min.substring(0, 1))
			.set("unlimited", acks.get(0).delivery().fairnessOnly())
			.set("minEntry", min.substring(1))
			.set("maxEntry", max.substring(1))
			.set("entries", entries)
			.set("ids", ids);
	}

	private static void writeResults(ScriptArguments record, List<Settlement.Finish> acks, ResultForwarder forwarder) {
		List<byte[]> results = new ArrayList<>();
		List<byte[]> resultKeys = new ArrayList<>();
		if (forwarder.isEnabled() && acks.stream().anyMatch((finish) -> finish.result() != null)) {
			for (Settlement.Finish finish : acks) {
				results.add(Objects.requireNonNullElse(finish.result(), NO_RESULT));
				if (finish.result() != null && forwarder.isColocated()) {
					resultKeys.add(forwarder.colocatedKey(finish.taskId()));
				}
			}
		}
		record.set("results", results).set("resultKeys", resultKeys);
	}

	// Compares two receipts by their digits. Times of different lengths may be misjudged,
	// which is harmless: the script looks for a lease outside the range one by one.
	private static boolean isBefore(String one, String other) {
		boolean sameTime = one.regionMatches(0, other, 0, one.indexOf('-') + 1);
		return (sameTime && one.length() != other.length()) ? one.length() < other.length() : one.compareTo(other) < 0;
	}

	/** Reads a result for each settlement from a poll's reply. */
	List<SettlementResult> readResults(ScriptReply poll) {
		SettlementResult[] results = new SettlementResult[this.settlements.size()];
		Arrays.fill(results, APPLIED);
		Map<String, byte[]> notApplied = poll.map("fastAcksNotApplied");
		if (!notApplied.isEmpty()) {
			int[] positions = this.groups.values()
				.stream()
				.flatMapToInt((group) -> group.positions().stream())
				.toArray();
			notApplied.forEach((sent, result) -> results[positions[Integer.parseInt(sent)]] = parse(Utf8.text(result)));
		}
		Iterator<String> ofOthers = poll.textList("settlementResults").iterator();
		this.otherPositions.forEach((i) -> results[i] = parse(ofOthers.next()));
		return Arrays.asList(results);
	}

	private static SettlementResult parse(String result) {
		return switch (result.charAt(0)) {
			case '+' -> APPLIED;
			case '-' -> new SettlementResult.LeaseLost();
			case '!' ->
				new SettlementResult.Refused(RedisConsumer.SETTLE_AND_FETCH.withSourcePositions(result.substring(1)));
			default -> new SettlementResult.Started(result);
		};
	}

	/** Holds one stream's fast acks, and their positions among the poll's settlements. */
	private record Group(List<Settlement.Finish> acks, BitSet positions) {
	}

}
