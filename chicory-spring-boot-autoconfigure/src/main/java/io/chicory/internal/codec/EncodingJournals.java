package io.chicory.internal.codec;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.WaitInput;

/**
 * Encodes what a workflow's journal is given, and decodes what is read from it. A task's
 * read of its own journal fails with a {@link CodecException} if a value cannot be
 * decoded. Any other read gets placeholders.
 */
final class EncodingJournals implements JournalStore {

	private final JournalStore store;

	private final TextCodec codec;

	private final JournalEncoder journals;

	private final MessageEncoder messages;

	EncodingJournals(JournalStore store, TextCodec codec) {
		this.store = store;
		this.codec = codec;
		this.journals = new JournalEncoder(codec);
		this.messages = new MessageEncoder(codec);
	}

	@Override
	public CompletableFuture<Journal> read(String queue, String taskId, @Nullable String name) {
		return this.codec.afterRead(this.store.read(queue, taskId, name), this.journals::decodeForDisplay);
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String name) {
		return this.codec.afterRead(this.store.read(lease, name), this.journals::decode);
	}

	@Override
	public CompletableFuture<Void> recordStep(Lease lease, String name, String value) {
		return this.codec.write(value, (plain) -> this.journals.encode(name, plain),
				(encoded) -> this.store.recordStep(lease, name, encoded));
	}

	@Override
	public CompletableFuture<Boolean> deliverToWait(String queue, String taskId, WaitInput input) {
		return this.codec.write(input, this.journals::encode,
				(encoded) -> this.store.deliverToWait(queue, taskId, encoded));
	}

	@Override
	public CompletableFuture<Integer> enqueueChildren(Lease lease, String name, String childGroupId, String queue,
			Map<String, NewTask> children) {
		return this.codec.write(children, this::encode,
				(encoded) -> this.store.enqueueChildren(lease, name, childGroupId, queue, encoded));
	}

	private Map<String, NewTask> encode(Map<String, NewTask> children) {
		Map<String, NewTask> encoded = new LinkedHashMap<>(children);
		encoded.replaceAll((key, child) -> this.messages.encode(child));
		return encoded;
	}

	@Override
	public CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed,
			@Nullable Duration timeout, boolean approval) {
		return this.store.openWait(lease, name, needed, timeout, approval);
	}

	@Override
	public CompletableFuture<Instant> awaitRoom(Lease lease, String name, String childQueue, int enqueued) {
		return this.store.awaitRoom(lease, name, childQueue, enqueued);
	}

	@Override
	public CompletableFuture<Void> stopAwaitingRoom(Lease lease, String childQueue) {
		return this.store.stopAwaitingRoom(lease, childQueue);
	}

	@Override
	public CompletableFuture<List<OpenWait>> listApprovals(String queue, String after, int pageSize) {
		return this.store.listApprovals(queue, after, pageSize);
	}

}
