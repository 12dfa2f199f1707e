package io.chicory.internal.codec;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Journal.JournalEntry;
import io.chicory.internal.store.Journal.ReceivedInput;
import io.chicory.internal.store.WaitInput;

/**
 * Encodes and decodes the values in a workflow's journal: steps, signals, approvals and
 * children's outcomes. The names of entries, the state of waits and the children's ids
 * stay readable.
 */
final class JournalEncoder {

	private final TextCodec codec;

	private final DisplayTextEncoder approvalRequests;

	private final ResultEncoder results;

	JournalEncoder(TextCodec codec) {
		this.codec = codec;
		this.approvalRequests = new DisplayTextEncoder(codec, "task", "description");
		this.results = new ResultEncoder(codec);
	}

	/** Encodes the value that a task records under a name. */
	String encode(String name, String value) {
		if (JournalEntryKind.CALL.isKindOf(name)) {
			return value;
		}
		return JournalEntryKind.APPROVAL.isKindOf(name) ? this.approvalRequests.encode(value)
				: this.codec.encodeValue(value);
	}

	/** Encodes a signal, or the reason for a decision. */
	WaitInput encode(WaitInput input) {
		return new WaitInput(input.waitName(), input.key(), this.codec.encodeValue(input.value()), input.effect());
	}

	/**
	 * Decodes a journal for its own task.
	 * @throws CodecException if any value that the task acts on cannot be decoded
	 */
	Journal decode(Journal journal) {
		return convert(journal, this.codec::decodeValue, this.results::decodeOutcome);
	}

	/**
	 * Decodes a journal for an operator, with a placeholder for each value that cannot be
	 * decoded. Children's outcomes stay encoded, since only their state is shown.
	 */
	Journal decodeForDisplay(Journal journal) {
		return convert(journal, this::decodeOrPlaceholder, UnaryOperator.identity());
	}

	private String decodeOrPlaceholder(String value) {
		try {
			return this.codec.decodeValue(value);
		}
		catch (CodecException ex) {
			return RawJson.quote(ex.placeholder());
		}
	}

	private Journal convert(Journal journal, UnaryOperator<String> values, UnaryOperator<String> outcomes) {
		Map<String, JournalEntry> entries = new HashMap<>(journal.entries());
		entries.replaceAll((name, entry) -> convert(entry,
				JournalEntryKind.APPROVAL.isKindOf(name) ? this.approvalRequests::decodeForDisplay : values,
				JournalEntryKind.CALL.isKindOf(name) ? outcomes : values));
		return new Journal(entries, journal.lastWrittenName());
	}

	private static JournalEntry convert(JournalEntry entry, UnaryOperator<String> value, UnaryOperator<String> inputs) {
		List<ReceivedInput> received = new ArrayList<>(entry.inputs());
		received.replaceAll((input) -> new ReceivedInput(input.key(), input.receivedAt(), inputs.apply(input.value())));
		return new JournalEntry((entry.value() != null) ? value.apply(entry.value()) : null, entry.recordedAt(),
				entry.waitState(), received, entry.enqueuedChildren());
	}

}
