package io.chicory.internal.store.redis;

import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;

import io.lettuce.core.api.StatefulConnection;

import io.chicory.internal.store.StoreException;

/**
 * A link to each node, so that one node's silence costs the others nothing.
 *
 * @param <C> the kind of connection
 */
final class Links<C extends StatefulConnection<byte[], byte[]>> {

	private final Map<Node, Link<C>> links = new ConcurrentHashMap<>();

	private final Function<Node, Link<C>> factory;

	private volatile boolean closed;

	Links(Function<Node, Link<C>> factory) {
		this.factory = factory;
	}

	Link<C> to(Node node) {
		Link<C> link = this.links.computeIfAbsent(node, this.factory);
		if (this.closed) {
			link.close();
		}
		return link;
	}

	/** Asks several nodes at once for the first answer, and fails only when all have. */
	<T> CompletableFuture<T> first(Collection<Node> nodes, BiFunction<Node, Link<C>, CompletableFuture<T>> question) {
		CompletableFuture<T> answer = new CompletableFuture<>();
		AtomicInteger left = new AtomicInteger(nodes.size());
		nodes.forEach((node) -> question.apply(node, to(node)).whenComplete((value, failure) -> {
			if (failure == null) {
				answer.complete(value);
			}
			else if (left.decrementAndGet() == 0) {
				answer.completeExceptionally(StoreException.unsent(failure));
			}
		}));
		return answer;
	}

	/** Closes the links to all other nodes. */
	void keep(Predicate<Node> wanted) {
		this.links.forEach((node, link) -> {
			if (!wanted.test(node) && this.links.remove(node, link)) {
				link.close();
			}
		});
	}

	void close() {
		this.closed = true;
		keep((node) -> false);
	}

}
