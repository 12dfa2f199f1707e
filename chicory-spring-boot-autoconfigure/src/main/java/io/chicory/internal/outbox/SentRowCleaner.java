package io.chicory.internal.outbox;

import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.store.Broker;

/**
 * Deletes the outbox rows whose tasks the broker has stored, and then lets the broker
 * expire their deduplication tokens. The order matters: while a row exists it may be sent
 * again, so its token must last.
 */
final class SentRowCleaner {

	private final Queue<SentRow> added = new ConcurrentLinkedQueue<>();

	private final OutboxTable table;

	private final Broker broker;

	SentRowCleaner(OutboxTable table, Broker broker) {
		this.table = table;
		this.broker = broker;
	}

	/**
	 * Remembers a sent call for the next {@link #deleteAdded()}. Never blocks.
	 */
	void add(EncodedCall call) {
		this.added.add(SentRow.of(call));
	}

	void deleteAdded() {
		delete(Stream.generate(this.added::poll).takeWhile(Objects::nonNull).toList());
	}

	void deleteNow(List<EncodedCall> calls) {
		delete(calls.stream().map(SentRow::of).toList());
	}

	private void delete(List<SentRow> rows) {
		if (!rows.isEmpty()) {
			this.table.deleteAndCommit(rows.stream().map(SentRow::token).toList());
			rows.stream()
				.collect(Collectors.groupingBy(SentRow::queue, Collectors.mapping(SentRow::token, Collectors.toList())))
				.forEach(this.broker::expireOutboxTokens);
		}
	}

	private record SentRow(String queue, String token) {

		static SentRow of(EncodedCall call) {
			return new SentRow(call.queue(), Objects.requireNonNull(call.task().outboxToken()));
		}

	}

}
