package io.chicory.internal.store.redis;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

import io.lettuce.core.ScriptOutputType;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;
import net.jqwik.api.state.Action;
import net.jqwik.api.state.ActionChain;
import net.jqwik.api.state.Transformer;

import io.chicory.Priority;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.memory.MemoryResultBackend;
import io.chicory.internal.store.redis.ModelStore.EnqueueRequest;
import io.chicory.internal.store.redis.ModelStore.SettlementKind;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Drives the Redis and memory stores with the same random operations. Each operation must
 * get the same result from both stores, and leave both in the same state. Leases expire
 * only when an operation says so, and no delay or period ends.
 */
class StoreModelTests {

	private final List<RedisStores> opened = new ArrayList<>();

	@Property(seed = "1")
	@AddLifecycleHook(ScaledTries.class)
	void redisAndMemoryAgree(@ForAll("operations") ActionChain<Twins> operations) {
		operations.withInvariant((twins) -> twins.compare(ModelStore::view)).run();
	}

	@AfterTry
	void closeConnections() {
		this.opened.forEach(RedisStores::close);
		this.opened.clear();
	}

	@Provide
	Arbitrary<ActionChain<Twins>> operations() {
		Arbitrary<String> ids = Arbitraries.of(ModelStore.IDS);
		Arbitrary<Integer> picks = Arbitraries.integers().between(0, 3);
		Arbitrary<String> names = Arbitraries.of("x", "y");
		Arbitrary<EnqueueRequest> offers = Combinators
			.combine(ids.list().ofMinSize(1).ofMaxSize(2), Arbitraries.of(Priority.class),
					Arbitraries.frequency(Tuple.of(9, false), Tuple.of(1, true)),
					Arbitraries.of("unique", "debounced").injectNull(0.7),
					Arbitraries.of(ModelStore.LIMITS).injectNull(0.5), Arbitraries.of(ModelStore.KEYS))
			.as(EnqueueRequest::new);
		return ActionChain.startWith(this::twins)
			.withAction(8, action("enqueue", offers, ModelStore::enqueue))
			.withAction(8, action("fetch", picks, ModelStore::fetch))
			.withAction(12, action("settle", Arbitraries.of(SettlementKind.class), picks, ModelStore::settle))
			.withAction(2, action("cancel", ids, ModelStore::cancelTask))
			.withAction(2, action("replay", picks, ModelStore::replay))
			.withAction(1, action("delete", picks, ModelStore::delete))
			.withAction(1,
					action("pause", Arbitraries.frequency(Tuple.of(2, false), Tuple.of(1, true)), ModelStore::pause))
			.withAction(2, action("control", picks, Arbitraries.of(ModelStore.KEYS), ModelStore::controlKey))
			.withAction(2, action("record", picks, names, ModelStore::recordStep))
			.withAction(2, action("await", picks, names, ModelStore::openWait))
			.withAction(4, action("arrive", ids, names, ModelStore::deliverToWait))
			.withAction(3, action("expire", picks, ModelStore::expireLeases))
			.withAction(4, action("recover", picks, ModelStore::recover))
			.withAction(2, action("renew", picks, ModelStore::renew))
			.withMaxTransformations(100);
	}

	private Twins twins() {
		RedisStores stores = new RedisStores();
		this.opened.add(stores);
		RedisServer server = stores.connect(TestRedis.shared().url());
		BrokerSettings settings = new BrokerSettings(ModelStore.MODEL_LEASE, 6, 3, ModelStore.NEVER);
		AtomicReference<Duration> ahead = new AtomicReference<>(Duration.ZERO);
		InstantSource time = () -> Instant.now().plus(ahead.get());
		Clock clock = time.withZone(ZoneOffset.UTC);
		return new Twins(
				new ModelStore(stores.broker(server, settings, stores.backend(server, ModelStore.NEVER)),
						(step) -> age(stores.prefix, step)),
				new ModelStore(new MemoryBroker(clock, settings, new MemoryResultBackend(clock, ModelStore.NEVER)),
						(step) -> ahead.accumulateAndGet(step, Duration::plus)));
	}

	// Redis's clock cannot be moved, so the times that leases are judged by are moved
	// back.
	private static void age(String prefix, Duration step) {
		String script = """
				local step = tonumber(ARGV[1])
				if redis.call('EXISTS', KEYS[1]) == 1 then
				  redis.call('INCRBYFLOAT', KEYS[1], -step / 1000)
				end
				for _, name in ipairs(redis.call('HKEYS', KEYS[2])) do
				  local bucket = cmsgpack.unpack(redis.call('HGET', KEYS[2], name))
				  for receipt, expiry in pairs(bucket.stopping or {}) do
				    bucket.stopping[receipt] = expiry - step
				    redis.call('HSET', KEYS[2], name, cmsgpack.pack(bucket))
				  end
				end
				for _, name in ipairs(redis.call('ZRANGEBYSCORE', KEYS[3], 0, '+inf')) do
				  redis.call('ZINCRBY', KEYS[3], -step, name)
				end
				for i = 4, #KEYS do
				  for _, leased in ipairs(redis.pcall('XPENDING', KEYS[i], 'workers', '-', '+', 999)) do
				    local idle = math.min(leased[3] + step, 100 * step)
				    redis.call('XCLAIM', KEYS[i], 'workers', leased[2], 0, leased[1], 'IDLE', idle, 'JUSTID')
				  end
				end
				""";
		String[] keys = Stream
			.concat(Stream.of(":attended:work", ":limits:work", ":gates:work"),
					Stream.of(":high", "", ":low", ":started", ":admitted").map(":stream:work"::concat))
			.map(prefix::concat)
			.toArray(String[]::new);
		TestRedis.shared().commands().eval(script, ScriptOutputType.VALUE, keys, Long.toString(step.toMillis()));
	}

	private static <A> Action.Independent<Twins> action(String name, Arbitrary<A> arguments,
			BiFunction<ModelStore, A, Object> operation) {
		return () -> arguments.map((argument) -> Transformer.mutate(name + " " + argument,
				(twins) -> twins.compare((store) -> operation.apply(store, argument))));
	}

	private static <A, B> Action.Independent<Twins> action(String name, Arbitrary<A> first, Arbitrary<B> second,
			Combinators.F3<ModelStore, A, B, Object> operation) {
		return action(name, Combinators.combine(first, second).as(Tuple::of),
				(store, both) -> operation.apply(store, both.get1(), both.get2()));
	}

	record Twins(ModelStore redis, ModelStore memory) {

		void compare(Function<ModelStore, Object> operation) {
			assertThat(this.redis.resultOf(operation)).as("Redis, against memory")
				.isEqualTo(this.memory.resultOf(operation));
			// Redis tells ages apart by the millisecond, where memory counts.
			long done = System.currentTimeMillis();
			while (System.currentTimeMillis() == done) {
				Thread.onSpinWait();
			}
		}

	}

	static class ScaledTries implements AroundPropertyHook {

		@Override
		public PropertyExecutionResult aroundProperty(PropertyLifecycleContext context, PropertyExecutor property) {
			context.attributes().setTries(FaultTestScale.of(15, 300));
			return property.execute();
		}

	}

}
