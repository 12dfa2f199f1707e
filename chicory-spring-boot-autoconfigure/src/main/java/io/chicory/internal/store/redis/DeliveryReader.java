package io.chicory.internal.store.redis;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;

import io.chicory.Priority;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Reads the deliveries that {@code fragments/deliveries.lua} describes.
 */
final class DeliveryReader {

	private static final int VALUES_PER_NOTE = 4;

	private DeliveryReader() {
	}

	static List<Delivery> read(ScriptReply reply, Instant now) {
		StringTokenizer receipts = new StringTokenizer(reply.text(0));
		ScriptReply keys = reply.list(1);
		ScriptReply messages = reply.list(2);
		ScriptReply notes = reply.list(3);
		List<Delivery> deliveries = new ArrayList<>(keys.size());
		int note = 0;
		for (int i = 0; i < keys.size(); i++) {
			String receipt = receipts.nextToken();
			char lane = receipt.charAt(0);
			Priority priority = QueueKeys.priority(lane);
			int count = 1;
			Instant unknownSince = null;
			if (note < notes.size() && notes.number(note) == i) {
				priority = QueueKeys.priority(notes.text(note + 1));
				count = (int) notes.number(note + 2);
				unknownSince = (notes.number(note + 3) > 0) ? Instant.ofEpochMilli(notes.number(note + 3)) : null;
				note += VALUES_PER_NOTE;
			}
			deliveries.add(new Delivery(receipt, keys.bytes(i), priority, messages.bytes(i), count, lane == 's',
					lane == 'a', readyAt(receipt, now), now, unknownSince));
		}
		return deliveries;
	}

	// An entry's id begins with its time, unless another program chose the id.
	private static Instant readyAt(String receipt, Instant now) {
		long addedAt = Long.parseUnsignedLong(receipt, 1, receipt.indexOf('-'), 10);
		return (addedAt >= 0 && addedAt <= now.toEpochMilli()) ? Instant.ofEpochMilli(addedAt) : now;
	}

}
