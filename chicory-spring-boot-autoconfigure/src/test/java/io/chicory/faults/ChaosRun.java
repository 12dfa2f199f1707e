package io.chicory.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

import io.lettuce.core.KeyValue;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.sync.RedisCommands;
import org.awaitility.core.ConditionFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import io.chicory.ChicoryException;
import io.chicory.EnqueueException;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.TaskCall;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.ForkedJvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Drives one chaos test: starts worker JVMs, a producer and a durable Redis, and injects
 * faults while tasks are enqueued and run. The seed decides the tasks, the order of the
 * faults, and the task after which each fault is injected.
 */
final class ChaosRun implements AutoCloseable {

	private static final int BATCH = 20;

	private final DurableRedis redis = new DurableRedis();

	private final Apps apps = new Apps();

	private final List<ForkedJvm> workers = new ArrayList<>();

	private final List<String> accepted = Collections.synchronizedList(new ArrayList<>());

	private final AtomicInteger unconfirmed = new AtomicInteger();

	private final Map<Fault, Integer> injected = new EnumMap<>(Fault.class);

	private final ExecutorService sender = Executors.newSingleThreadExecutor();

	private final Random random;

	private final Duration lease;

	private final Path file;

	private final App producer;

	private int nextNumber;

	ChaosRun(long seed, int workers, Duration lease) throws IOException {
		this.random = new Random(seed);
		this.lease = lease;
		this.file = Files.createTempDirectory(Files.createDirectories(Path.of("target", "chaos")), "run")
			.resolve("execution-log");
		Stream.generate(this::fork).limit(workers).forEach(this.workers::add);
		this.producer = application(FileExecutionLog.class).start();
		this.producer.admin()
			.schedules()
			.every("tick", Duration.ofSeconds(1), TaskCall.of(ChaosTasks::tick), Overlap.ALLOW, Missed.RUN_ALL);
		awaitThroughFaults().until(() -> this.producer.admin().workers().size() == workers);

	}

	private Apps.Builder application(Class<?>... beans) {
		return this.apps.with(beans)
			.lease(this.lease)
			.set(this.redis.property(), "execution-log.file=" + this.file, "chicory.broker.redis.timeout=2s",
					"chicory.worker.concurrency=8", "chicory.worker.max-deliveries=1000")
			.set(ChaosTasks.LIMIT);
	}

	private ForkedJvm fork() {
		return application(FileExecutionLog.class, ChaosTasks.class).fork();
	}

	private static ConditionFactory awaitThroughFaults() {
		return await().atMost(FaultTestScale.WAIT).ignoreExceptionsInstanceOf(ChicoryException.class);
	}

	/**
	 * Enqueues tasks in slices. Each fault is injected while the workers run one slice
	 * and the producer enqueues the next.
	 */
	void enqueueWithFaults(int tasks, List<Fault> faults) throws Exception {
		List<Fault> order = new ArrayList<>(faults);
		Collections.shuffle(order, this.random);
		List<TaskCall<String>> calls = Stream.generate(() -> ChaosTasks.randomCall(this.random, this.nextNumber++))
			.limit(tasks)
			.toList();
		int size = tasks / (order.size() + 1);
		send(calls.subList(0, size));
		for (int round = 1; round <= order.size(); round++) {
			int start = round * size;
			List<String> plain = calls.subList(start - size, start)
				.stream()
				.map((call) -> call.options().id())
				.filter((id) -> id.startsWith("plain"))
				.toList();
			awaitSuccess(plain.get(this.random.nextInt(plain.size())));
			List<TaskCall<String>> slice = calls.subList(start, (round == order.size()) ? tasks : start + size);
			Future<?> sending = this.sender.submit(() -> send(slice));
			inject(order.get(round - 1));
			sending.get();
		}
	}

	// An unconfirmed batch is sent again with the same ids, as the manual advises.
	private void send(List<TaskCall<String>> calls) {
		for (int start = 0; start < calls.size(); start += BATCH) {
			List<TaskCall<String>> batch = calls.subList(start, Math.min(calls.size(), start + BATCH));
			await().atMost(FaultTestScale.WAIT).pollInSameThread().until(() -> trySend(batch));
		}
	}

	private boolean trySend(List<TaskCall<String>> batch) {
		try {
			this.producer.tasks().enqueueAll(batch).forEach((handle) -> this.accepted.add(handle.id()));
			return true;
		}
		catch (EnqueueException ex) {
			this.unconfirmed.addAndGet(ex.isOutcomeUnknown() ? 1 : 0);
			return false;
		}
	}

	private void awaitSuccess(String id) {
		awaitThroughFaults().alias(id + " succeeds")
			.until(() -> this.producer.tasks().handle(id, String.class).state() == TaskState.SUCCESS);
	}

	private void inject(Fault fault) throws IOException {
		FaultyProxy proxy = this.redis.proxy();
		String hangingTaskId = "hanging-" + this.nextNumber++;
		switch (fault) {
			case KILL -> {
				ForkedJvm victim = awaitWorkerRunning(hangingTaskId);
				victim.kill();
				this.workers.set(this.workers.indexOf(victim), fork());
			}
			case FREEZE -> {
				ForkedJvm victim = awaitWorkerRunning(hangingTaskId);
				victim.freeze();
				awaitSuccess(hangingTaskId);
				victim.thaw();
			}
			case CUT -> {
				proxy.goDown();
				proxy.comeUp();
			}
			case SILENCE -> proxy.goSilent();
			case LOST_REPLY -> {
				int dropped = proxy.droppedReplies();
				proxy.dropReplyTo("\"state\":\"SUCCESS\"");
				awaitThroughFaults().until(() -> proxy.droppedReplies() > dropped);
			}
			case RESTART -> this.redis.restart();
		}
		this.injected.merge(fault, 1, Integer::sum);
	}

	/**
	 * Waits until each worker has started.
	 */
	void awaitWorkers() {
		this.workers.forEach((worker) -> worker.awaitOutput("Started "));
	}

	// Enqueues a task that hangs, and returns the worker that is running it.
	private ForkedJvm awaitWorkerRunning(String hangingTaskId) throws IOException {
		send(List.of(TaskCall.of(ChaosTasks::hangOnFirstAttempt).withId(hangingTaskId)));
		Path pidFile = this.producer.bean(FileExecutionLog.class).fileFor(hangingTaskId);
		awaitThroughFaults().until(() -> Files.exists(pidFile) && Files.readString(pidFile).endsWith("\n"));
		long pid = Long.parseLong(Files.readString(pidFile).strip());
		return this.workers.stream().filter((worker) -> worker.pid() == pid).findFirst().orElseThrow();
	}

	/**
	 * Waits until the queues are empty or no task has run for {@code idleTimeout}, and
	 * then checks the guarantees.
	 */
	GuaranteeChecker finishAndCheck(Duration idleTimeout) throws IOException {
		awaitThroughFaults().until(() -> Files.readString(this.file).contains("\nfiring "));
		awaitThroughFaults().untilAsserted(() -> this.producer.admin().schedules().cancel("tick"));
		AtomicLong length = new AtomicLong();
		AtomicLong grewAt = new AtomicLong();
		awaitThroughFaults().pollInterval(Duration.ofMillis(100)).until(() -> {
			long now = Files.size(this.file);
			if (length.getAndSet(now) != now) {
				grewAt.set(System.nanoTime());
			}
			return System.nanoTime() - grewAt.get() > idleTimeout.toNanos()
					|| ChaosTasks.haveAllEnded(this.producer.admin());
		});
		Map<String, JsonNode> results = results();
		return new GuaranteeChecker(this.producer.bean(FileExecutionLog.class).lines(), results);
	}

	private Map<String, JsonNode> results() {
		Map<String, JsonNode> results = new LinkedHashMap<>();
		for (int start = 0; start < this.accepted.size(); start += 1_000) {
			List<String> ids = this.accepted.subList(start, Math.min(this.accepted.size(), start + 1_000));
			List<KeyValue<String, String>> stored = this.redis.commands()
				.mget(ids.stream().map((id) -> this.apps.key("result:" + id)).toArray(String[]::new));
			for (int i = 0; i < ids.size(); i++) {
				results.put(ids.get(i), JsonMapper.shared().readTree(stored.get(i).getValueOrElse("")));
			}
		}
		return results;
	}

	/**
	 * Purges the dead letters, and waits until Redis holds no dead consumer, and no key
	 * without an expiry except the set of queue names and the queues' empty streams.
	 */
	void awaitNothingLeft() {
		awaitThroughFaults().untilAsserted(() -> this.producer.admin().purgeDeadLetters("default"));
		RedisCommands<String, String> commands = this.redis.commands();
		String lasting = "local kept = {} for _, key in ipairs(redis.call('KEYS', '*')) do if redis.call('TTL', key) == -1 then kept[#kept + 1] = key end end return kept";
		await().pollInterval(Duration.ofMillis(500)).untilAsserted(() -> {
			List<String> keys = commands.eval(lasting, ScriptOutputType.MULTI);
			assertThat(keys).filteredOn((key) -> !key.equals(this.apps.key("queues")))
				.isNotEmpty()
				.allSatisfy((key) -> {
					assertThat(commands.type(key)).as(key).isEqualTo("stream");
					assertThat(commands.xlen(key)).as(key).isZero();
					if (key.startsWith(this.apps.key("stream:"))) {
						assertThat(commands.xpending(key, "chicory-workers").getCount()).as(key).isZero();
						assertThat(commands.xinfoConsumers(key, "chicory-workers")).as(key)
							.hasSizeLessThanOrEqualTo(this.workers.size());
					}
				});
		});
		assertThat(this.workers).allMatch(ForkedJvm::isAlive);
	}

	String summary() {
		return "%d tasks accepted, faults %s, %d enqueues with an unknown outcome".formatted(this.accepted.size(),
				this.injected, this.unconfirmed.get());
	}

	@Override
	public void close() throws IOException {
		this.sender.shutdownNow();
		this.apps.close();
		this.redis.close();
	}

	/** Lists the faults that a chaos run can inject. */
	enum Fault {

		/** SIGKILL for a worker, which is replaced. */
		KILL,

		/** SIGSTOP for a worker, until another has finished one of its tasks. */
		FREEZE,

		/** Every connection is closed. */
		CUT,

		/** Every connection stays open and carries nothing. */
		SILENCE,

		/** Redis applies a settlement, and its reply is lost. */
		LOST_REPLY,

		/** SIGKILL for Redis, which starts again from its append-only file. */
		RESTART

	}

}
