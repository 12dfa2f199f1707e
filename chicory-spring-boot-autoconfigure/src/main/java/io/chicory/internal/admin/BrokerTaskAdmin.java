package io.chicory.internal.admin;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.admin.DeadLetter;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskInfo;
import io.chicory.admin.WorkerInfo;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Names;
import io.chicory.internal.task.TaskRegistry;

/**
 * The {@link TaskAdmin}.
 */
public final class BrokerTaskAdmin implements TaskAdmin {

	private static final int LARGEST_PAGE = 1_000;

	private static final Pattern DEAD_LETTER_ID = Pattern.compile("\\d{1,19}-\\d{1,19}");

	private final Broker broker;

	private final Backend backend;

	private final TaskRegistry registry;

	public BrokerTaskAdmin(Broker broker, Backend backend, TaskRegistry registry) {
		this.broker = broker;
		this.backend = backend;
		this.registry = registry;
	}

	@Override
	public List<QueueInfo> queues() {
		Set<String> names = new TreeSet<>(Futures.await(this.broker.queues()));
		names.addAll(this.registry.queues());
		return Futures.await(Futures.all(names.stream().map(this::count).toList()));
	}

	@Override
	public QueueInfo queue(String queue) {
		return Futures.await(count(checked(queue)));
	}

	private CompletableFuture<QueueInfo> count(String queue) {
		return this.broker.depth(queue)
			.thenApply((depth) -> new QueueInfo(queue, depth.ready(), depth.scheduled(), depth.throttled(),
					depth.running(), depth.waiting(), depth.deadLetters(), false,
					depth.oldestReady().toMillis() / 1000.0));
	}

	@Override
	public List<WorkerInfo> workers() {
		return Futures.await(this.backend.heartbeats())
			.stream()
			.sorted(Comparator.comparing(WorkerInfo::workerId))
			.toList();
	}

	@Override
	public List<TaskInfo> declaredTasks() {
		return this.registry.tasks();
	}

	@Override
	public List<DeadLetter> deadLetters(String queue, @Nullable String after, int limit) {
		checkPage(limit);
		if (after != null && !DEAD_LETTER_ID.matcher(after).matches()) {
			throw new IllegalArgumentException("after must be a dead letter's id, but is " + Names.quote(after));
		}
		return Futures.await(this.broker.deadLetters().list(checked(queue), after, limit));
	}

	@Override
	public boolean replayDeadLetter(String queue, String id, boolean resetRetries) {
		return find(queue, id)
			.map((letter) -> Futures.await(this.broker.deadLetters()
				.replay(letter, resetRetries ? MessageCodec.withRetriesReset(letter.data()) : letter.data())))
			.orElse(false);
	}

	@Override
	public boolean deleteDeadLetter(String queue, String id) {
		return find(queue, id).map((letter) -> Futures.await(this.broker.deadLetters().delete(letter))).orElse(false);
	}

	@Override
	public long purgeDeadLetters(String queue) {
		return Futures.await(this.broker.deadLetters().purge(checked(queue)));
	}

	@Override
	public List<PendingApproval> approvals(@Nullable String after, int limit) {
		checkPage(limit);
		return new Approvals(this.broker).list(after, limit);
	}

	private static void checkPage(int limit) {
		Assert.isTrue(limit >= 1 && limit <= LARGEST_PAGE,
				() -> "limit must be from 1 to " + LARGEST_PAGE + ", but is " + limit);
	}

	private Optional<DeadLetter> find(String queue, String id) {
		Assert.notNull(id, "id must not be null");
		return Futures.await(this.broker.deadLetters().find(checked(queue), id));
	}

	private static String checked(String queue) {
		Assert.notNull(queue, "queue must not be null");
		Assert.isTrue(Names.isQueue(queue), () -> "The queue " + Names.quote(queue) + " must be " + Names.QUEUE_RULE);
		return queue;
	}

}
