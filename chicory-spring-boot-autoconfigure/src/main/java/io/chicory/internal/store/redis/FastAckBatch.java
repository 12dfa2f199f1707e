package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Utf8;

/**
 * Splits an exchange's settlements into the usual ones, which
 * {@code fragments/finish.lua} takes together, and the others, and puts the verdicts back
 * in order.
 */
final class FastAckBatch {

	private static final SettlementResult APPLIED = new SettlementResult.Applied();

	private final List<Settlement> all;

	private final List<Settlement.Finish> usual = new ArrayList<>();

	private final List<Settlement> others = new ArrayList<>();

	private final BitSet isUsual = new BitSet();

	FastAckBatch(List<Settlement> settlements) {
		this.all = settlements;
		for (int i = 0; i < settlements.size(); i++) {
			if (settlements.get(i) instanceof Settlement.Finish finish && fits(finish)) {
				this.usual.add(finish);
				this.isUsual.set(i);
			}
			else {
				this.others.add(settlements.get(i));
			}
		}
	}

	// A limited task may have a charge among the others, which must come before its end.
	private boolean fits(Settlement.Finish finish) {
		Delivery delivery = finish.delivery();
		return finish.outcome() == null && !delivery.holdsPermit()
				&& Arrays.equals(delivery.indexKey(), Utf8.bytes(finish.taskId())) && (this.usual.isEmpty()
						|| delivery.receipt().charAt(0) == this.usual.get(0).delivery().receipt().charAt(0));
	}

	List<Settlement> others() {
		return this.others;
	}

	/** Adds the arguments of {@code fragments/finish.lua}. */
	void addTo(ScriptArguments request, ResultForwarder results) {
		request.add(this.usual.size());
		if (this.usual.isEmpty()) {
			return;
		}
		String least = this.usual.get(0).delivery().receipt();
		String greatest = least;
		boolean withResults = false;
		for (Settlement.Finish finish : this.usual) {
			String receipt = finish.delivery().receipt();
			least = isBefore(receipt, least) ? receipt : least;
			greatest = isBefore(greatest, receipt) ? receipt : greatest;
			withResults |= finish.result() != null;
		}
		request.add(least.substring(0, 1)).add(least.substring(1)).add(greatest.substring(1)).add(withResults);
		this.usual.forEach((finish) -> request.add(finish.delivery().receipt().substring(1)));
		this.usual.forEach((finish) -> request.add(finish.delivery().indexKey()));
		if (withResults) {
			this.usual.forEach((finish) -> results.addResult(request, finish.taskId(), finish.result()));
		}
	}

	// Compares two numbers and a dash by their digits. The range is only a hint, so times
	// of
	// different lengths may be misjudged.
	private static boolean isBefore(String one, String other) {
		boolean sameTime = one.regionMatches(0, other, 0, one.indexOf('-') + 1);
		return (sameTime && one.length() != other.length()) ? one.length() < other.length() : one.compareTo(other) < 0;
	}

	/**
	 * Reads a verdict for each settlement.
	 * @param unfinished the positions and verdicts of the usual ones that were not
	 * applied
	 */
	List<SettlementResult> verdicts(ScriptReply unfinished, ScriptReply ofOthers) {
		SettlementResult[] ofUsual = new SettlementResult[this.usual.size()];
		Arrays.fill(ofUsual, APPLIED);
		for (int i = 0; i < unfinished.size(); i += 2) {
			ofUsual[(int) unfinished.number(i)] = verdict(unfinished.text(i + 1));
		}
		List<SettlementResult> verdicts = new ArrayList<>(this.all.size());
		int taken = 0;
		for (int i = 0; i < this.all.size(); i++) {
			verdicts.add(this.isUsual.get(i) ? ofUsual[taken++] : verdict(ofOthers.text(i - taken)));
		}
		return verdicts;
	}

	private static SettlementResult verdict(String text) {
		return switch (text.charAt(0)) {
			case '+' -> APPLIED;
			case '-' -> new SettlementResult.LeaseLost();
			case '!' -> new SettlementResult.Refused(text.substring(1));
			default -> new SettlementResult.Started(text);
		};
	}

}
