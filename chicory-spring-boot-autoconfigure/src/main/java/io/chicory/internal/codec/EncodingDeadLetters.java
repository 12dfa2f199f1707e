package io.chicory.internal.codec;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.DeadLetterStore;

/**
 * Decodes the dead letters that are read, and encodes the message of a replay. A message
 * that cannot be decoded is returned as it is stored, and so is replayed whole.
 */
final class EncodingDeadLetters implements DeadLetterStore {

	private final DeadLetterStore store;

	private final TextCodec codec;

	private final MessageEncoder messages;

	private final ErrorEncoder errors;

	EncodingDeadLetters(DeadLetterStore store, TextCodec codec) {
		this.store = store;
		this.codec = codec;
		this.messages = new MessageEncoder(codec);
		this.errors = new ErrorEncoder(codec);
	}

	@Override
	public CompletableFuture<List<DeadLetter>> list(String queue, @Nullable String after, int pageSize) {
		return this.codec.afterRead(this.store.list(queue, after, pageSize),
				(page) -> page.stream().map(this::decode).toList());
	}

	@Override
	public CompletableFuture<Optional<DeadLetter>> find(String queue, String id) {
		return this.codec.afterRead(this.store.find(queue, id), (found) -> found.map(this::decode));
	}

	DeadLetter decode(DeadLetter stored) {
		StoredError error = this.errors
			.decodeForDisplay(new StoredError(stored.errorType(), stored.errorMessage(), stored.trace()));
		return new DeadLetter(stored.id(), stored.taskId(), stored.taskName(), stored.queue(), stored.failedAt(),
				stored.retries(), error.type(), error.message(), error.trace(),
				this.messages.decodeIfPossible(stored.data()));
	}

	@Override
	public CompletableFuture<Boolean> replay(DeadLetter deadLetter, byte[] data) {
		return this.codec.write(data, this.messages::encode, (encoded) -> this.store.replay(deadLetter, encoded));
	}

	@Override
	public CompletableFuture<Boolean> delete(DeadLetter deadLetter) {
		return this.store.delete(deadLetter);
	}

	@Override
	public CompletableFuture<Long> purge(String queue) {
		return this.store.purge(queue);
	}

}
