package io.chicory.internal.store.redis;

import java.time.Duration;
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

import io.chicory.TaskState;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.CallerAssignedIds;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;

/**
 * The broker on Redis Streams.
 */
public final class RedisBroker implements Broker {

	private static final int QUEUE_KEYS_CACHE_SIZE = 256;

	private final String producer = UUID.randomUUID().toString();

	private final RedisServer server;

	private final BrokerSettings settings;

	private final RedisSettings redis;

	private final ResultBackend backend;

	private final ResultForwarder results;

	private final QueueDirectory directory;

	private final RedisJournals journals;

	private final FollowUpRelay followUps;

	private final EvictionPolicyMonitor eviction;

	private final ConcurrentLruCache<String, QueueKeys> keys;

	private final Map<String, EnqueueBatcher> batchers = new ConcurrentHashMap<>();

	public RedisBroker(RedisServer server, BrokerSettings settings, RedisSettings redis, ResultBackend backend) {
		this.server = server;
		this.settings = settings;
		this.redis = redis;
		this.backend = backend;
		this.keys = new ConcurrentLruCache<>(QUEUE_KEYS_CACHE_SIZE,
				(queue) -> new QueueKeys(server, redis, queue, this.producer));
		this.results = new ResultForwarder(server, backend);
		this.eviction = new EvictionPolicyMonitor(server, this::keys);
		this.directory = new QueueDirectory(server, redis.keyPrefix());
		this.journals = new RedisJournals(server, this::keys, this.directory, settings.maxLength());
		this.followUps = new FollowUpRelay(server, this::keys, this.journals,
				(queue, id) -> cancelIn(queue, id, TaskResult.cancelled().encode(id), false), settings.retention());
	}

	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks) {
		EnqueueBatcher lane = this.batchers.computeIfAbsent(queue, (name) -> new EnqueueBatcher(this.server, keys(name),
				this.results, () -> register(name), this.settings.maxLength(), this.redis.minReplicas()));
		if (tasks.stream().noneMatch(NewTask::callerAssignedId)) {
			return lane.enqueue(tasks);
		}
		// The script sees neither other queues nor a backend elsewhere, and either may
		// hold a chosen id.
		CompletableFuture<Map<String, String>> taken = this.directory.add(queue)
			.thenCompose((added) -> idsTakenInOtherQueues(queue, tasks));
		return CallerAssignedIds.enqueue(tasks,
				(id) -> taken.thenCompose((queues) -> (queues.containsKey(id) || this.results.isRemote())
						? find(id, queues.getOrDefault(id, queue))
						: CompletableFuture.completedFuture(new TaskStatus.Unknown(true))),
				this.backend, lane::enqueue);
	}

	/** Finds the chosen ids that other queues hold, and names each one's queue. */
	private CompletableFuture<Map<String, String>> idsTakenInOtherQueues(String queue, List<NewTask> tasks) {
		Map<String, String> taken = new ConcurrentHashMap<>();
		return Futures.all(this.directory.othersThan(queue).stream().map((other) -> {
			ScriptArguments request = keys(other).request();
			tasks.stream().filter(NewTask::callerAssignedId).forEach((task) -> request.add(task.id()));
			return this.server.run(LuaScript.FIND_IDS, request)
				.thenAccept((reply) -> reply.texts().forEach((id) -> taken.put(id, other)));
		}).toList()).thenApply((looked) -> taken);
	}

	@Override
	public CompletableFuture<Void> expireOutboxTokens(String queue, List<String> tokens) {
		return Futures.forEachPage(0, (start) -> {
			int end = Math.min(start + MAX_BATCH, tokens.size());
			ScriptArguments request = new ScriptArguments().key(keys(queue).key("tokens", ""))
				.add(EXPIRING_TOKEN_TTL.toSeconds());
			tokens.subList(start, end).forEach(request::add);
			return this.server.run(LuaScript.RETIRE_TOKENS, request)
				.thenApply((reply) -> Optional.of(end).filter((next) -> next < tokens.size()));
		});
	}

	@Override
	public CompletableFuture<TaskStatus> find(String id, @Nullable String queue) {
		// A task leaves its queue only once the backend has its result, so looking in
		// this order cannot miss both.
		return inEach(queue, (name) -> locate(id, name)).thenCompose((found) -> {
			Optional<TaskStatus> known = found.stream()
				.filter((status) -> !(status instanceof TaskStatus.Unknown))
				.findFirst();
			if (known.isPresent()) {
				return CompletableFuture.completedFuture(known.get());
			}
			TaskStatus unknown = new TaskStatus.Unknown(!found.contains(new TaskStatus.Unknown(false)));
			return this.backend.getResult(id)
				.thenApply((result) -> result.<TaskStatus>map(TaskStatus.Ended::new).orElse(unknown));
		});
	}

	private CompletableFuture<TaskStatus> locate(String id, String queue) {
		return this.server.run(LuaScript.LOCATE, keys(queue).request().add(id))
			.thenApply((reply) -> switch (reply.text(0)) {
				case "dead" -> new TaskStatus.DeadLettered(reply.text(1), reply.text(2));
				case "ended" -> new TaskStatus.Ended(reply.bytes(1));
				case "absent" -> new TaskStatus.Unknown(true);
				case "unsure" -> new TaskStatus.Unknown(false);
				default -> new TaskStatus.Live(TaskState.valueOf(reply.text(0)), queue);
			});
	}

	@Override
	public CompletableFuture<Boolean> cancel(String id, @Nullable String queue, byte[] result) {
		return inEach(queue, (name) -> cancelIn(name, id, result, true))
			.thenApply((cancelled) -> cancelled.contains(true));
	}

	private CompletableFuture<Boolean> cancelIn(String queue, String id, byte[] result, boolean runErrands) {
		QueueKeys keys = keys(queue);
		ScriptArguments request = this.results.addResult(this.results.addSettings(keys.request()).add(id), id, result);
		return this.server.run(LuaScript.CANCEL, request).thenCompose((reply) -> {
			boolean cancelled = reply.size() > 0;
			Map<String, byte[]> stamped = (cancelled && this.results.isRemote())
					? Map.of(id, ResultHeader.prepend(result, reply.instant(0))) : Map.of();
			return CompletableFuture
				.allOf(this.results.forward(keys, stamped),
						(cancelled && runErrands && reply.flag(1)) ? this.followUps.run(queue) : Futures.done())
				.thenApply((done) -> cancelled);
		});
	}

	private <T> CompletableFuture<List<T>> inEach(@Nullable String queue,
			Function<String, CompletableFuture<T>> request) {
		CompletableFuture<Set<String>> queues = (queue != null) ? CompletableFuture.completedFuture(Set.of(queue))
				: queues();
		return queues.thenCompose((names) -> Futures.all(names.stream().map(request).toList()));
	}

	@Override
	public QueueConsumer openConsumer(String queue, String worker, List<Limit> limits,
			QueueConsumer.QueueListener listener) {
		QueueKeys keys = new QueueKeys(this.server, this.redis, queue, worker);
		return new RedisConsumer(this.server, keys, worker, limits, this.settings, this.results,
				new RedisConsumer.QueueMaintenance(() -> register(queue), () -> this.followUps.run(queue)),
				new ReadyTaskWatcher(this.server, keys, this.redis.block(), listener));
	}

	@Override
	public CompletableFuture<Set<String>> queues() {
		return this.directory.list();
	}

	@Override
	public CompletableFuture<QueueDepth> depth(String queue) {
		this.eviction.check(queue);
		return this.server.run(LuaScript.DEPTH, keys(queue).request())
			.thenApply((reply) -> new QueueDepth(reply.number(0), reply.number(1), reply.number(6), reply.number(2),
					reply.number(7), reply.number(3), Duration.ofMillis(reply.number(4)), reply.flag(5),
					reply.flag(8)));
	}

	@Override
	public DeadLetterStore deadLetters() {
		return new RedisDeadLetters(this.server, this::keys, this.results, this.followUps);
	}

	@Override
	public ScheduleStore schedules() {
		return new RedisSchedules(this.server, this::keys, this.directory, this.settings.maxLength());
	}

	@Override
	public JournalStore journals() {
		return this.journals;
	}

	@Override
	public UpdateStore updates() {
		return new RedisUpdates(this.server, this::keys);
	}

	@Override
	public BrokerInspector inspector() {
		return new RedisInspector(this.server, this::keys, this.directory, this.journals);
	}

	@Override
	public Optional<String> unsafeEvictionPolicy() {
		return this.eviction.unsafePolicy();
	}

	private CompletableFuture<Void> register(String queue) {
		this.eviction.check(queue);
		return this.directory.add(queue);
	}

	private QueueKeys keys(String queue) {
		return this.keys.get(queue);
	}

}
