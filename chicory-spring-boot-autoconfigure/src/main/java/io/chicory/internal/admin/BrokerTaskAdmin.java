package io.chicory.internal.admin;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.DeadLetterGroup;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskInfo;
import io.chicory.admin.TaskPage;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.admin.WorkerInfo;
import io.chicory.event.TaskEvent;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Implements {@link TaskAdmin}, the operators' API for inspecting and managing queues,
 * tasks, dead letters and workers, on top of the broker and the result backend.
 */
public final class BrokerTaskAdmin implements TaskAdmin {

	private static final int MAX_PAGE_SIZE = 1_000;

	// Bounds the work of one search, or of one grouping of dead letters.
	private static final int MAX_EXAMINED = 10_000;

	private final Broker broker;

	private final ResultBackend backend;

	private final TaskRegistry registry;

	private final Supplier<TaskClient> client;

	private final Supplier<TaskSchedules> schedules;

	private final BulkTaskActions bulk;

	private final LimitAdmin limits;

	private final ArgumentCorrector corrector;

	private final TaskEventPublisher events;

	public BrokerTaskAdmin(Broker broker, ResultBackend backend, TaskRegistry registry, Supplier<TaskClient> client,
			Supplier<TaskSchedules> schedules, Supplier<CallEncoder> encoder, TaskEventPublisher events) {
		this.events = events;
		this.client = client;
		this.schedules = schedules;
		this.bulk = new BulkTaskActions(broker, events);
		this.limits = new LimitAdmin(broker, registry, events);
		this.corrector = new ArgumentCorrector(encoder);
		this.broker = broker;
		this.backend = backend;
		this.registry = registry;
	}

	@Override
	public List<QueueInfo> queues() {
		Set<String> names = new TreeSet<>(Futures.await(this.broker.queues()));
		names.addAll(this.registry.queues());
		return Futures.await(Futures.all(names.stream().map(this::queueInfo).toList()));
	}

	@Override
	public QueueInfo queue(String queue) {
		return Futures.await(queueInfo(Names.requireQueueName(queue)));
	}

	private CompletableFuture<QueueInfo> queueInfo(String queue) {
		return this.broker.depth(queue)
			.thenApply((depth) -> new QueueInfo(queue, depth.ready(), depth.delayed(), depth.throttled(),
					depth.running(), depth.suspended(), depth.deadLetters(), depth.paused(),
					depth.oldestReady().toMillis() / 1000.0));
	}

	@Override
	public boolean pauseQueue(String queue) {
		return Futures
			.await(this.events.publishIfChanged(this.broker.inspector().setPaused(Names.requireQueueName(queue), true),
					TaskEvent.QueuePaused.class, () -> new TaskEvent.QueuePaused(queue)));
	}

	@Override
	public boolean resumeQueue(String queue) {
		return Futures
			.await(this.events.publishIfChanged(this.broker.inspector().setPaused(Names.requireQueueName(queue), false),
					TaskEvent.QueueResumed.class, () -> new TaskEvent.QueueResumed(queue)));
	}

	@Override
	public long purgeQueue(String queue) {
		return this.bulk.cancel(TaskQuery.all().withQueue(Names.requireQueueName(queue)), false, (count) -> {
		});
	}

	@Override
	public List<Activity> history(@Nullable String queue) {
		Stream<String> names = (queue != null) ? Stream.of(Names.requireQueueName(queue))
				: Stream.concat(Stream.of("default"), Futures.await(this.broker.queues()).stream()).distinct();
		return ActivityMerger.merge(Futures.await(Futures.all(names.map(this.broker.inspector()::history).toList())));
	}

	@Override
	public Optional<TaskDetails> task(String id) {
		Assert.notNull(id, "id must not be null");
		return new TaskDetailsReader(this.broker).find(id);
	}

	@Override
	public TaskPage tasks(TaskQuery query, @Nullable String after, int limit) {
		checkPageSize(limit);
		TaskSearch search = new TaskSearch(this.broker, query, after);
		List<TaskSummary> found = new ArrayList<>();
		while (!search.isDone() && found.size() < limit && search.examined() < MAX_EXAMINED) {
			search.next(limit - found.size()).forEach((match) -> found.add(match.summary()));
		}
		return new TaskPage(found, search.examined(), search.cursor());
	}

	@Override
	public long cancelTasks(TaskQuery query, LongConsumer progress) {
		return this.bulk.cancel(query, true, progress);
	}

	@Override
	public TaskHandle<Object> handle(String id) {
		return this.client.get().handle(id, Object.class);
	}

	@Override
	public <R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call) {
		return this.client.get().enqueue(call);
	}

	@Override
	public TaskSchedules schedules() {
		return this.schedules.get();
	}

	@Override
	public List<LimitInfo> limits() {
		return this.limits.list();
	}

	@Override
	public LimitInfo.Key limitKey(String limit, String key) {
		return this.limits.describe(limit, key);
	}

	@Override
	public boolean setLimit(String limit, String key, LimitRule rule) {
		return this.limits.setRule(limit, key, rule);
	}

	@Override
	public boolean clearLimit(String limit, String key) {
		return this.limits.clearRule(limit, key);
	}

	@Override
	public boolean pauseKey(String limit, String key) {
		return this.limits.pause(limit, key);
	}

	@Override
	public boolean resumeKey(String limit, String key) {
		return this.limits.resume(limit, key);
	}

	@Override
	public long removeStaleWorkers(Duration silence) {
		Assert.isTrue(!silence.isNegative() && silence.compareTo(Durations.MAX_DURATION) <= 0,
				() -> "silence must be between 0 and 100 years, but is " + silence);
		Instant since = Instant.now().minus(silence);
		List<WorkerInfo> stale = workers().stream().filter((worker) -> worker.lastHeartbeat().isBefore(since)).toList();
		stale.forEach((worker) -> Futures.await(this.backend.removeWorker(worker.workerId())));
		return stale.size() + Futures.await(this.backend.removeStaleWorkers());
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
	public TaskInfo taskInfo(TaskCall<?> call) {
		Assert.notNull(call, "call must not be null");
		return this.registry.info(call.target());
	}

	@Override
	public List<DeadLetter> deadLetters(String queue, @Nullable String after, int limit) {
		checkPageSize(limit);
		if (after != null && !Names.isDeadLetterId(after)) {
			throw new IllegalArgumentException("after must be a dead letter's id, but is " + Names.quote(after));
		}
		return Futures.await(this.broker.deadLetters().list(Names.requireQueueName(queue), after, limit));
	}

	@Override
	public boolean replayDeadLetter(String queue, String id, boolean resetRetries) {
		return findDeadLetter(queue, id).map((deadLetter) -> Futures.await(this.bulk.replay(deadLetter, resetRetries)))
			.orElse(false);
	}

	@Override
	public boolean replayDeadLetter(String queue, String id, boolean resetRetries,
			List<? extends @Nullable Object> arguments) {
		Assert.notNull(arguments, "arguments must not be null");
		return findDeadLetter(queue, id)
			.map((deadLetter) -> Futures
				.await(this.bulk.replay(deadLetter, this.corrector.correct(deadLetter, arguments), resetRetries)))
			.orElse(false);
	}

	@Override
	public long replayDeadLetters(TaskQuery query, boolean resetRetries, LongConsumer progress) {
		return this.bulk.replay(query, resetRetries, progress);
	}

	@Override
	public long deleteDeadLetters(TaskQuery query, LongConsumer progress) {
		return this.bulk.delete(query, progress);
	}

	@Override
	public List<DeadLetterGroup> deadLetterGroups(String queue) {
		Map<List<String>, DeadLetterGroup> groups = new LinkedHashMap<>();
		String after = null;
		for (int remaining = MAX_EXAMINED; remaining > 0;) {
			List<DeadLetter> page = deadLetters(queue, after, Math.min(remaining, MAX_PAGE_SIZE / 4));
			for (DeadLetter deadLetter : page) {
				String type = deadLetter.errorType();
				groups.merge(List.of(deadLetter.taskName(), type),
						new DeadLetterGroup(queue, deadLetter.taskName(), type, 1, deadLetter.failedAt()),
						(before, one) -> new DeadLetterGroup(queue, one.taskName(), type, before.count() + 1,
								one.lastFailedAt()));
				after = deadLetter.id();
			}
			remaining = page.isEmpty() ? 0 : remaining - page.size();
		}
		return groups.values().stream().sorted(Comparator.comparingLong(DeadLetterGroup::count).reversed()).toList();
	}

	@Override
	public boolean deleteDeadLetter(String queue, String id) {
		return findDeadLetter(queue, id).map((deadLetter) -> Futures.await(this.bulk.delete(deadLetter))).orElse(false);
	}

	@Override
	public long purgeDeadLetters(String queue) {
		long count = Futures.await(this.broker.deadLetters().purge(Names.requireQueueName(queue)));
		if (count > 0) {
			this.events.publish(TaskEvent.DeadLettersPurged.class, () -> new TaskEvent.DeadLettersPurged(queue, count));
		}
		return count;
	}

	@Override
	public List<PendingApproval> approvals(@Nullable String after, int limit) {
		checkPageSize(limit);
		return new PendingApprovalFinder(this.broker).list(after, limit);
	}

	private static void checkPageSize(int limit) {
		Assert.isTrue(limit >= 1 && limit <= MAX_PAGE_SIZE,
				() -> "limit must be from 1 to " + MAX_PAGE_SIZE + ", but is " + limit);
	}

	private Optional<DeadLetter> findDeadLetter(String queue, String id) {
		Assert.notNull(id, "id must not be null");
		return Futures.await(this.broker.deadLetters().find(Names.requireQueueName(queue), id));
	}

}
