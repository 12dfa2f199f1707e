package io.chicory.internal.store.memory;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.DeadLetterStore;

/**
 * The memory broker's dead letters.
 */
final class MemoryDeadLetters implements DeadLetterStore {

	private final MemoryBroker broker;

	private final Backend backend;

	MemoryDeadLetters(MemoryBroker broker, Backend backend) {
		this.broker = broker;
		this.backend = backend;
	}

	@Override
	public CompletableFuture<List<DeadLetter>> list(String name, @Nullable String after, int limit) {
		return this.broker.read(name, (queue) -> queue.dead.list(after, limit));
	}

	@Override
	public CompletableFuture<Optional<DeadLetter>> find(String name, String id) {
		return this.broker.read(name, (queue) -> queue.dead.find(id));
	}

	@Override
	public CompletableFuture<Boolean> replay(DeadLetter letter, byte[] data) {
		return this.backend.releaseId(letter.taskId(), Double.MAX_VALUE)
			.thenCompose((released) -> this.broker.read(letter.queue(), (queue) -> {
				Priority priority = queue.dead.remove(letter.id());
				if (priority != null) {
					queue.outcomes.remove(letter.taskId());
					queue.makeReady(new StoredTask(letter.taskId(), priority, data, this.broker.now()),
							this.broker.now());
				}
				return priority != null;
			}));
	}

	@Override
	public CompletableFuture<Boolean> delete(DeadLetter letter) {
		return discard(letter.queue(), (shelf) -> (shelf.remove(letter.id()) != null) ? List.of(letter) : List.of())
			.thenApply((count) -> count > 0);
	}

	@Override
	public CompletableFuture<Long> purge(String name) {
		return discard(name, (shelf) -> shelf.trimTo(0));
	}

	private CompletableFuture<Long> discard(String name, Function<DeadLetterShelf, List<DeadLetter>> removal) {
		return this.broker
			.read(name, (queue) -> Map.entry(queue, (long) this.broker.discard(queue, removal.apply(queue.dead))))
			.thenCompose(
					(discarded) -> this.broker.followUp(discarded.getKey()).thenApply((done) -> discarded.getValue()));
	}

}
