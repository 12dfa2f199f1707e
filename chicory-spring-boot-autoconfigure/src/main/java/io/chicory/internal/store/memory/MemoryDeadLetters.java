package io.chicory.internal.store.memory;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.ResultBackend;

/**
 * Lists, replays and deletes the dead letters of the in-memory broker. The dead letters
 * themselves are in each queue's {@link DeadLetterList}.
 */
final class MemoryDeadLetters implements DeadLetterStore {

	private final MemoryBroker broker;

	private final ResultBackend backend;

	MemoryDeadLetters(MemoryBroker broker, ResultBackend backend) {
		this.broker = broker;
		this.backend = backend;
	}

	@Override
	public CompletableFuture<List<DeadLetter>> list(String queueName, @Nullable String after, int pageSize) {
		return this.broker.read(queueName, (queue) -> queue.deadLetters.list(after, pageSize));
	}

	@Override
	public CompletableFuture<Optional<DeadLetter>> find(String queueName, String id) {
		return this.broker.read(queueName, (queue) -> queue.deadLetters.find(id));
	}

	@Override
	public CompletableFuture<Boolean> replay(DeadLetter deadLetter, byte[] data) {
		return this.backend.releaseId(deadLetter.taskId(), Double.MAX_VALUE)
			.thenCompose((released) -> this.broker.read(deadLetter.queue(), (queue) -> {
				Priority priority = queue.deadLetters.remove(deadLetter.id());
				if (priority != null) {
					queue.pendingResults.remove(deadLetter.taskId());
					queue.makeReady(new StoredTask(deadLetter.taskId(), priority, data, this.broker.now()),
							this.broker.now());
				}
				return priority != null;
			}));
	}

	@Override
	public CompletableFuture<Boolean> delete(DeadLetter deadLetter) {
		return discard(deadLetter.queue(),
				(list) -> (list.remove(deadLetter.id()) != null) ? List.of(deadLetter) : List.of())
			.thenApply((count) -> count > 0);
	}

	@Override
	public CompletableFuture<Long> purge(String queueName) {
		return discard(queueName, (list) -> list.trimTo(0));
	}

	private CompletableFuture<Long> discard(String queueName, Function<DeadLetterList, List<DeadLetter>> removal) {
		return this.broker
			.read(queueName,
					(queue) -> Map.entry(queue,
							(long) this.broker.discardDeadLetters(queue, removal.apply(queue.deadLetters))))
			.thenCompose((discarded) -> this.broker.runFollowUps(discarded.getKey())
				.thenApply((done) -> discarded.getValue()));
	}

}
