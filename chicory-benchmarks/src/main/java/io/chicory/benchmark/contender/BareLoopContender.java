package io.chicory.benchmark.contender;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;

import io.lettuce.core.Consumer;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.StreamMessage;
import io.lettuce.core.XGroupCreateArgs;
import io.lettuce.core.XReadArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.util.function.ThrowingSupplier;

/**
 * Benchmarks the fastest queue that Redis Streams allow, as an upper bound for Chicory:
 * plain Lettuce, and one script that acknowledges finished entries and reads more. It has
 * no task ids, leases, retries or recovery.
 */
final class BareLoopContender implements Contender {

	private static final String STREAM = "orders";

	private static final String CALLER = "caller";

	// ARGV: how many to read, how many have finished, their entries' ids, then any
	// results
	private static final String ACK_AND_READ = """
			local done = tonumber(ARGV[2])
			for i = 3 + done, #ARGV do
			  redis.call('SET', 'result:' .. ARGV[i - done], ARGV[i], 'EX', 3600)
			  redis.call('PUBLISH', 'caller', ARGV[i])
			end
			if done > 0 then
			  redis.call('XACK', KEYS[1], 'workers', unpack(ARGV, 3, 2 + done))
			  redis.call('XDEL', KEYS[1], unpack(ARGV, 3, 2 + done))
			end
			local reply = {}
			local read = redis.call('XREADGROUP', 'GROUP', 'workers', 'one', 'COUNT', ARGV[1], 'STREAMS', KEYS[1], '>')
			for _, entry in ipairs(read and read[1][2] or {}) do
			  reply[#reply + 1] = entry[1]
			  reply[#reply + 1] = entry[2][1]
			  reply[#reply + 1] = entry[2][2]
			end
			return reply
			""";

	private final JsonMapper json = new JsonMapper();

	private final BlockingQueue<Finished> finished = new LinkedBlockingQueue<>();

	private final BlockingQueue<String> results = new LinkedBlockingQueue<>();

	private final ExecutorService threads = Executors.newFixedThreadPool(CONCURRENCY);

	private final AtomicInteger acknowledged = new AtomicInteger();

	private final int maxInFlight;

	private final TaskRunTracker tracker;

	private final RedisClient client;

	private final StatefulRedisConnection<String, String> producer;

	private final RedisCommands<String, String> consumer;

	private final StatefulRedisPubSubConnection<String, String> subscriber;

	private CompletableFuture<Void> loop = CompletableFuture.allOf();

	private volatile boolean working;

	private boolean subscribed;

	BareLoopContender(int port, int maxInFlight, TaskRunTracker tracker) {
		this.maxInFlight = maxInFlight;
		this.tracker = tracker;
		this.client = RedisClient.create(RedisURI.create("127.0.0.1", port));
		this.producer = this.client.connect();
		this.consumer = this.client.connect().sync();
		this.subscriber = this.client.connectPubSub();
		this.subscriber.addListener(new RedisPubSubAdapter<>() {
			@Override
			public void message(String channel, String result) {
				BareLoopContender.this.results.add(result);
			}
		});
	}

	@Override
	public void enqueue(Order order, TaskKind kind) {
		send(order, kind).join();
	}

	@Override
	public void enqueueAll(List<Order> orders, TaskKind kind) {
		this.producer.setAutoFlushCommands(false);
		CompletableFuture<?>[] replies = orders.stream()
			.map((order) -> send(order, kind))
			.toArray(CompletableFuture<?>[]::new);
		this.producer.flushCommands();
		this.producer.setAutoFlushCommands(true);
		CompletableFuture.allOf(replies).join();
	}

	private CompletableFuture<String> send(Order order, TaskKind kind) {
		return this.producer.async()
			.xadd(STREAM, kind.name(), this.json.writeValueAsString(order))
			.toCompletableFuture();
	}

	@Override
	public long call(Order order) {
		if (!this.subscribed) {
			this.subscriber.sync().subscribe(CALLER);
			this.subscribed = true;
		}
		enqueue(order, TaskKind.RESULT);
		return Long.parseLong(ThrowingSupplier.of(this.results::take).get());
	}

	@Override
	public long waiting() {
		return this.producer.sync().xlen(STREAM);
	}

	@Override
	public void startWorker() {
		this.consumer.xgroupCreate(XReadArgs.StreamOffset.from(STREAM, "0"), "workers",
				XGroupCreateArgs.Builder.mkstream());
		this.acknowledged.set(0);
		this.working = true;
		this.loop = CompletableFuture.runAsync(this::work, (work) -> new Thread(work).start());
	}

	private void work() {
		String script = this.consumer.scriptLoad(ACK_AND_READ);
		int inFlight = 0;
		while (this.working || inFlight > 0) {
			if (inFlight == 0) {
				inFlight += readBlocking();
				continue;
			}
			List<Finished> batch = new ArrayList<>(List.of(ThrowingSupplier.of(this.finished::take).get()));
			this.finished.drainTo(batch);
			inFlight -= batch.size();
			List<String> args = new ArrayList<>(
					List.of(Integer.toString(this.maxInFlight - inFlight), Integer.toString(batch.size())));
			batch.forEach((task) -> args.add(task.entry()));
			batch.stream().map(Finished::result).filter(Objects::nonNull).forEach(args::add);
			List<String> read = this.consumer.evalsha(script, ScriptOutputType.MULTI, new String[] { STREAM },
					args.toArray(String[]::new));
			this.acknowledged.addAndGet(batch.size());
			for (int i = 0; i < read.size(); i += 3) {
				run(read.get(i), read.get(i + 1), read.get(i + 2));
				inFlight++;
			}
		}
	}

	@SuppressWarnings("unchecked") // Lettuce takes the one offset as generic varargs.
	private int readBlocking() {
		List<StreamMessage<String, String>> read = this.consumer.xreadgroup(Consumer.from("workers", "one"),
				XReadArgs.Builder.block(200).count(this.maxInFlight), XReadArgs.StreamOffset.lastConsumed(STREAM));
		read.forEach((entry) -> entry.getBody().forEach((kind, data) -> run(entry.getId(), kind, data)));
		return read.size();
	}

	private void run(String entry, String kind, String data) {
		this.threads.execute(() -> {
			Order order = this.json.readValue(data, Order.class);
			this.tracker.recordRun(order);
			this.finished
				.add(new Finished(entry, kind.equals(TaskKind.RESULT.name()) ? Long.toString(order.cents()) : null));
		});
	}

	@Override
	public boolean hasAcknowledged(int count) {
		return this.acknowledged.get() >= count;
	}

	@Override
	public void stopWorker() {
		this.working = false;
		this.loop.join();
		this.subscriber.sync().unsubscribe(CALLER);
		this.subscribed = false;
	}

	@Override
	public void close() {
		this.threads.shutdown();
		this.client.shutdown();
	}

	private record Finished(String entry, @Nullable String result) {
	}

}
