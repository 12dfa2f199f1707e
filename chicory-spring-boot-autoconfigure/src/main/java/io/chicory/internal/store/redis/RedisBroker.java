package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ConcurrentLruCache;

import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.ApplicationDirectory;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.CallerAssignedIds;
import io.chicory.internal.store.CallingTask;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.MessageRewrite;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;

/**
 * Implements the {@link Broker} on Redis Streams. It enqueues, finds and cancels tasks,
 * opens a {@link RedisConsumer} for each worker and queue, and hands out the stores for
 * dead letters, schedules and workflows.
 */
public final class RedisBroker implements Broker {

	private static final LuaScript CANCEL = LuaScript.load("queue/cancel");

	private static final LuaScript RESCHEDULE = LuaScript.load("queue/reschedule");

	private static final LuaScript COUNT_TASKS = LuaScript.load("admin/count-tasks");

	private static final LuaScript EXPIRE_OUTBOX_TOKENS = LuaScript.load("queue/expire-outbox-tokens");

	private static final int QUEUE_KEYS_CACHE_SIZE = 2_048;

	private final String producerId = UUID.randomUUID().toString();

	private final RedisServer server;

	private final BrokerSettings settings;

	private final RedisSettings redis;

	private final ResultBackend backend;

	private final ResultForwarder results;

	private final QueueDirectory directory;

	private final RedisTaskFinder finder;

	private final RedisJournals journals;

	private final FollowUpRelay followUps;

	private final EvictionPolicyMonitor eviction;

	private final ReadyTaskWatchers watchers;

	private final EnqueueAnnouncer announcer;

	private final ConcurrentLruCache<String, QueueKeys> keys;

	private final Map<String, EnqueueBatcher> batchers = new ConcurrentHashMap<>();

	private final MaxmemoryAllowance allowance = new MaxmemoryAllowance((queue) -> newBatcher(queue, true));

	public RedisBroker(RedisServer server, BrokerSettings settings, RedisSettings redis, ResultBackend backend) {
		this.server = server;
		this.settings = settings;
		this.redis = redis;
		this.backend = backend;
		this.keys = new ConcurrentLruCache<>(QUEUE_KEYS_CACHE_SIZE,
				(queue) -> new QueueKeys(server, redis, queue, this.producerId));
		this.results = new ResultForwarder(server, redis, backend);
		this.eviction = new EvictionPolicyMonitor(server, this::keys);
		this.watchers = new ReadyTaskWatchers(server, redis);
		this.announcer = new EnqueueAnnouncer(server, this::keys);
		this.directory = new QueueDirectory(server, redis.keyPrefix());
		this.finder = new RedisTaskFinder(server, this::keys, this.directory, backend);
		this.journals = new RedisJournals(server, this::keys, this.directory, settings.maxLength());
		this.followUps = new FollowUpRelay(server, this::keys, this.journals, this.results,
				(queue, id) -> cancelInQueue(queue, id, TaskResult.cancelled().encode(id), false),
				settings.retention());
	}

	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks) {
		return enqueue(queue, tasks, null);
	}

	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks,
			@Nullable CallingTask caller) {
		CompletableFuture<List<EnqueueResult>> stored = store(queue, tasks, caller);
		if (this.redis.hashTags()) {
			stored.thenRun(() -> this.announcer.announce(queue));
		}
		return stored;
	}

	private CompletableFuture<List<EnqueueResult>> store(String queue, List<NewTask> tasks,
			@Nullable CallingTask caller) {
		EnqueueBatcher batcher = this.batchers.computeIfAbsent(queue, (name) -> newBatcher(name, false));
		Function<List<NewTask>, CompletableFuture<List<EnqueueResult>>> send = (caller != null)
				? (batch) -> this.allowance.enqueue(queue, batch, caller, batcher) : batcher::enqueue;
		if (tasks.stream().noneMatch(NewTask::callerAssignedId)) {
			return send.apply(tasks);
		}
		return this.results.isRemote() ? IdUseMarks.read(this.server, keys(queue), tasks)
			.thenCompose((marked) -> enqueueFreeIds(queue, marked, send)) : enqueueFreeIds(queue, tasks, send);
	}

	// The script sees neither other queues nor a remote backend. Either may hold an id
	// that the caller has assigned, so both are checked first.
	private CompletableFuture<List<EnqueueResult>> enqueueFreeIds(String queue, List<NewTask> tasks,
			Function<List<NewTask>, CompletableFuture<List<EnqueueResult>>> send) {
		List<String> ids = tasks.stream().filter(NewTask::callerAssignedId).map(NewTask::id).toList();
		CompletableFuture<Map<String, String>> takenElsewhere = this.directory.add(queue)
			.thenCompose((added) -> this.finder.findTakenInOtherQueues(ids, queue));
		return CallerAssignedIds.enqueue(tasks,
				(id) -> takenElsewhere.thenCompose((queues) -> (queues.containsKey(id) || this.results.isRemote())
						? find(id, queues.getOrDefault(id, queue))
						: CompletableFuture.completedFuture(new TaskStatus.Unknown(true))),
				this.backend, send);
	}

	private EnqueueBatcher newBatcher(String queue, boolean pastMaxmemory) {
		// A queue's two batchers must not share a reply cache.
		EnqueueSender sender = new EnqueueSender(this.server, pastMaxmemory ? TaskIds.next() : this.producerId,
				(producer) -> new EnqueueCalls(new QueueKeys(this.server, this.redis, queue, producer), this.results,
						this.settings.maxLength(), pastMaxmemory),
				this.redis.minReplicas());
		return new EnqueueBatcher(sender, () -> register(queue), this.settings.maxLength(), this.server.timeout());
	}

	@Override
	public CompletableFuture<Void> expireOutboxTokens(String queue, List<String> tokens) {
		return Futures.forEachPage(0, (start) -> {
			int end = Math.min(start + MAX_BATCH, tokens.size());
			ScriptCall call = keys(queue).call(EXPIRE_OUTBOX_TOKENS)
				.set("tokens", tokens.subList(start, end))
				.set("keepSeconds", EXPIRING_TOKEN_TTL.toSeconds());
			return this.server.run(call).thenApply((reply) -> Optional.of(end).filter((next) -> next < tokens.size()));
		});
	}

	@Override
	public CompletableFuture<TaskStatus> find(String id, @Nullable String queue, boolean withDetails) {
		return this.finder.find(id, queue, withDetails);
	}

	@Override
	public CompletableFuture<Set<String>> queuesWithTask(String id) {
		return this.finder.queuesWithTask(id);
	}

	@Override
	public CompletableFuture<Set<String>> queuesWithUpdates(String id) {
		return this.finder.queuesWithUpdates(id);
	}

	@Override
	public CompletableFuture<Boolean> cancel(String id, @Nullable String queue, byte[] result) {
		return this.directory.inOneOrAll(queue, (name) -> cancelInQueue(name, id, result, true))
			.thenApply((cancelled) -> cancelled.contains(true));
	}

	private CompletableFuture<Boolean> cancelInQueue(String queue, String id, byte[] result, boolean runFollowUps) {
		return removeTask(queue, keys(queue).call(CANCEL).set("leaseMillis", this.settings.lease().toMillis()), id,
				result, runFollowUps);
	}

	/** Runs a script that ends a task as cancelled, and passes on the task's result. */
	private CompletableFuture<Boolean> removeTask(String queue, ScriptCall call, String id, byte[] result,
			boolean runFollowUps) {
		this.results.writeResult(this.results.configure(call).set("id", id).arguments(), id, result);
		return this.server.run(call).thenCompose((reply) -> {
			if (!reply.has("cancelledAt")) {
				return CompletableFuture.completedFuture(false);
			}
			Map<String, byte[]> toForward = this.results.isRemote()
					? Map.of(id, ResultHeader.prepend(result, reply.instant("cancelledAt"))) : Map.of();
			return CompletableFuture
				.allOf(this.results.forward(keys(queue), toForward),
						(runFollowUps && reply.flag("addedFollowUps")) ? this.followUps.run(queue) : Futures.done())
				.thenApply((done) -> true);
		});
	}

	@Override
	public CompletableFuture<Optional<Instant>> reschedule(String id, String queue, Instant dueAt,
			@Nullable MessageRewrite rewrite) {
		ScriptCall call = keys(queue).callOnJournal(RESCHEDULE, id).set("dueAt", NewTaskWriter.epochSeconds(dueAt));
		if (rewrite != null) {
			call.arguments()
				.setRecord("rewrite")
				.set("expected", rewrite.expected())
				.set("replacement", rewrite.replacement());
		}
		return this.server.run(call)
			.thenApply((reply) -> reply.has("movedTo") ? Optional.of(reply.instant("movedTo")) : Optional.empty());
	}

	@Override
	public QueueConsumer openConsumer(String queue, String worker, List<Limit> limits,
			QueueConsumer.QueueListener listener) {
		QueueKeys queueKeys = new QueueKeys(this.server, this.redis, queue, worker);
		ConsumerSettings consumer = new ConsumerSettings(worker, limits, this.settings.lease(),
				this.settings.maxDeadLetters());
		ReadyTaskWatchers.Watch watch = this.watchers.open(worker, queueKeys, listener);
		QueueNotificationListener notifications = new QueueNotificationListener(this.server.subscriptions(),
				queueKeys.notificationChannel(), listener, watch::onAnnounced);
		QueueMaintenance maintenance = new QueueMaintenance(this.server, queueKeys, consumer, this.results,
				() -> register(queue), () -> this.followUps.run(queue), notifications);
		return new RedisConsumer(this.server, queueKeys, consumer, this.results, maintenance, watch);
	}

	@Override
	public CompletableFuture<Set<String>> queues() {
		return this.directory.list();
	}

	@Override
	public CompletableFuture<QueueDepth> depth(String queue) {
		this.eviction.check(queue);
		return this.server.run(keys(queue).call(COUNT_TASKS))
			.thenApply((reply) -> new QueueDepth(reply.number("ready"), reply.number("delayed"),
					reply.number("throttled"), reply.number("running"), reply.number("suspended"),
					reply.number("deadLetters"), Duration.ofMillis(reply.number("oldestReadyMillis")),
					reply.flag("hasActiveConsumer"), reply.flag("paused")));
	}

	@Override
	public DeadLetterStore deadLetters() {
		return new RedisDeadLetters(this.server, this::keys, this.results, this.followUps);
	}

	@Override
	public ScheduleStore schedules() {
		return new RedisSchedules(this.server, this::keys, this.directory, this.settings.maxLength(),
				this.redis.keyPrefix());
	}

	@Override
	public JournalStore journals() {
		return this.journals;
	}

	@Override
	public ExpiryStore expiries() {
		return new RedisExpiries(this.server, this::keys,
				(queue, call, id, result) -> removeTask(queue, call, id, result, true));
	}

	@Override
	public UpdateStore updates() {
		return new RedisUpdates(this.server, this::keys);
	}

	@Override
	public ApplicationDirectory applications() {
		return new RedisApplications(this.server, this.redis.keyPrefix());
	}

	@Override
	public BrokerInspector inspector() {
		return new RedisInspector(this.server, this::keys, this.directory, this.journals);
	}

	@Override
	public Optional<String> unsafeEvictionPolicy() {
		return this.eviction.unsafePolicy();
	}

	/** Lists a queue in the directory, and checks the eviction policy of its server. */
	private CompletableFuture<Void> register(String queue) {
		this.eviction.check(queue);
		return this.directory.add(queue);
	}

	private QueueKeys keys(String queue) {
		return this.keys.get(queue);
	}

}
