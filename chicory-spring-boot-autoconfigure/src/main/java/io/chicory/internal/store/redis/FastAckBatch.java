package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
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
 * plain task that has simply ended. When the reply comes, this class puts the results of
 * both groups back in the caller's order.
 */
final class FastAckBatch {

	private static final SettlementResult APPLIED = new SettlementResult.Applied();

	private static final byte[] NO_RESULT = new byte[0];

	private final List<Settlement.Finish> fastAcks = new ArrayList<>();

	private final List<Settlement> others = new ArrayList<>();

	private final BitSet isFastAck = new BitSet();

	FastAckBatch(List<Settlement> settlements) {
		for (int i = 0; i < settlements.size(); i++) {
			if (settlements.get(i) instanceof Settlement.Finish finish && qualifies(finish)) {
				this.fastAcks.add(finish);
				this.isFastAck.set(i);
			}
			else {
				this.others.add(settlements.get(i));
			}
		}
	}

	// A limited task does not qualify. Its usage report may be among the others, and must
	// be applied before its end.
	private boolean qualifies(Settlement.Finish finish) {
		Delivery delivery = finish.delivery();
		return finish.outcome() == null && !delivery.holdsPermit()
				&& Arrays.equals(delivery.indexKey(), Utf8.bytes(finish.taskId())) && (this.fastAcks.isEmpty()
						|| delivery.receipt().charAt(0) == this.fastAcks.get(0).delivery().receipt().charAt(0));
	}

	/** Writes both groups to a poll's arguments. */
	void writeTo(ScriptArguments poll, ResultForwarder results) {
		if (!this.fastAcks.isEmpty()) {
			ScriptArguments record = poll.setRecord("fastAcks");
			writeEntries(record);
			writeResults(record, results);
		}
		this.others.forEach((other) -> SettlementWriter.write(poll.addRecord("settlements"), other, results));
	}

	private void writeEntries(ScriptArguments record) {
		List<String> entries = new ArrayList<>(this.fastAcks.size());
		List<byte[]> ids = new ArrayList<>(this.fastAcks.size());
		String min = this.fastAcks.get(0).delivery().receipt();
		String max = min;
		for (Settlement.Finish finish : this.fastAcks) {
			String receipt = finish.delivery().receipt();
			min = isBefore(receipt, min) ? receipt : min;
			max = isBefore(max, receipt) ? receipt : max;
			entries.add(receipt.substring(1));
			ids.add(finish.delivery().indexKey());
		}
		record.set("stream", min.substring(0, 1))
			.set("minEntry", min.substring(1))
			.set("maxEntry", max.substring(1))
			.set("entries", entries)
			.set("ids", ids);
	}

	private void writeResults(ScriptArguments record, ResultForwarder forwarder) {
		List<byte[]> results = new ArrayList<>();
		List<byte[]> resultKeys = new ArrayList<>();
		if (forwarder.isEnabled() && this.fastAcks.stream().anyMatch((finish) -> finish.result() != null)) {
			for (Settlement.Finish finish : this.fastAcks) {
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
		SettlementResult[] ofFastAcks = new SettlementResult[this.fastAcks.size()];
		Arrays.fill(ofFastAcks, APPLIED);
		poll.map("fastAcksNotApplied")
			.forEach((position, result) -> ofFastAcks[Integer.parseInt(position)] = parse(Utf8.text(result)));
		Iterator<String> ofOthers = poll.textList("settlementResults").iterator();

		int total = this.fastAcks.size() + this.others.size();
		List<SettlementResult> results = new ArrayList<>(total);
		int fastAck = 0;
		for (int i = 0; i < total; i++) {
			results.add(this.isFastAck.get(i) ? ofFastAcks[fastAck++] : parse(ofOthers.next()));
		}
		return results;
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

}
