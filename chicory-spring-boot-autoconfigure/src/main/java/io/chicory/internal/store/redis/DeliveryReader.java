package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.StringTokenizer;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Turns the deliveries in a script's reply into {@link Delivery} objects.
 * {@code deliveries.lua} describes that part of the reply.
 */
final class DeliveryReader {

	private DeliveryReader() {
	}

	/** Reads the deliveries of a poll, or of a claim of expired leases. */
	static List<Delivery> read(ScriptReply reply) {
		Instant now = reply.instant("now");
		ScriptReply columns = reply.record("deliveries");
		StringTokenizer receipts = new StringTokenizer(columns.text("receipts"));
		List<byte[]> indexKeys = columns.bytesList("indexKeys");
		List<byte[]> messages = columns.bytesList("messages");
		@Nullable ScriptReply[] details = new ScriptReply[indexKeys.size()];
		columns.recordList("details").forEach((each) -> details[(int) each.number("position")] = each);

		BitSet unlimited = new BitSet();
		columns.numberList("unlimited").forEach((position) -> unlimited.set(position.intValue()));
		List<Delivery> deliveries = new ArrayList<>(indexKeys.size());
		for (int i = 0; i < indexKeys.size(); i++) {
			deliveries.add(delivery(receipts.nextToken(), indexKeys.get(i), messages.get(i), details[i],
					unlimited.get(i), now));
		}
		return deliveries;
	}

	private static Delivery delivery(String receipt, byte[] indexKey, byte[] message, @Nullable ScriptReply details,
			boolean fairnessOnly, Instant now) {
		char stream = receipt.charAt(0);
		Priority priority = StreamCodes.toPriority(stream);
		int deliveryCount = 1;
		Instant unknownSince = null;
		Duration usagePeriod = null;
		if (details != null) {
			priority = StreamCodes.toPriority(details.text("priority"));
			deliveryCount = (int) details.number("deliveryCount");
			unknownSince = details.has("unknownSince") ? Instant.ofEpochMilli(details.number("unknownSince")) : null;
			usagePeriod = details.has("usageMillis") ? Duration.ofMillis(details.number("usageMillis")) : null;
		}
		return new Delivery(receipt, indexKey, priority, message, deliveryCount, stream == StreamCodes.STARTED,
				stream == StreamCodes.ADMITTED, readyAt(receipt, now), now, unknownSince, usagePeriod, fairnessOnly);
	}

	// An entry's id begins with its time, unless another program chose the id.
	private static Instant readyAt(String receipt, Instant now) {
		long addedAt = Long.parseUnsignedLong(receipt, 1, receipt.indexOf('-'), 10);
		return (addedAt >= 0 && addedAt <= now.toEpochMilli()) ? Instant.ofEpochMilli(addedAt) : now;
	}

}
