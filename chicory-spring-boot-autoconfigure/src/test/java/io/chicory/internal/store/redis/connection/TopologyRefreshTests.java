package io.chicory.internal.store.redis.connection;

import java.io.IOException;
import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.test.util.ReflectionTestUtils;

import io.chicory.TaskCall;
import io.chicory.TaskState;
import io.chicory.internal.store.Broker;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestSentinel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a process which sends no requests keeps its view of the masters up to date,
 * and that a node which is down does not flood the log meanwhile.
 */
@ExtendWith(OutputCaptureExtension.class)
class TopologyRefreshTests {

	@Test
	void quietProducerFollowsAClusterFailoverAndWarnsOnceOfTheFrozenNode(CapturedOutput output) {
		try (TestCluster cluster = new TestCluster(); Apps apps = new Apps()) {
			TestRedis master = cluster.masters().get(0);
			TestRedis replica = cluster.replicaOf(master);
			TaskCall<String> call = TaskCall.of(BasicTasks::echo, "a").withQueue(cluster.queueOn(master));
			App producer = apps.with(BasicTasks.class)
				.set(TestCluster.property(List.of(master)), "chicory.broker.redis.timeout=2s")
				.producerOnly()
				.start();
			producer.enqueue(call);
			cluster.failOver(master, TestRedis::freeze);
			Topology topology = topologyOf(producer);
			await().until(() -> topology.isMaster(new NodeAddress(TestRedis.HOST, replica.port())));
			assertThat(producer.enqueue(call).state()).isEqualTo(TaskState.PENDING);
			assertThat(warningsAbout(master.address(), output)).hasSizeLessThan(2);
		}
	}

	@Test
	void clusterSeedThatIsDownCausesOneWarning(CapturedOutput output) throws IOException {
		try (FaultyProxy seed = new FaultyProxy(TestCluster.oneSlotProxy()); Apps apps = new Apps()) {
			seed.goDown();
			App producer = apps.with(BasicTasks.class)
				.set("spring.data.redis.cluster.nodes=" + addressOf(seed) + "," + TestCluster.oneSlotProxy().address())
				.producerOnly()
				.start();
			producer.enqueue(TaskCall.of(BasicTasks::echo, "a"));
			assertOneWarningUntilBack(seed, topologyOf(producer), output);
		}
	}

	@Test
	void sentinelThatIsDownCausesOneWarning(CapturedOutput output) throws IOException {
		try (TestSentinel redis = new TestSentinel();
				FaultyProxy sentinel = new FaultyProxy(redis.sentinel);
				Apps apps = new Apps()) {
			sentinel.goDown();
			String[] properties = redis.properties();
			properties[properties.length - 1] += "," + addressOf(sentinel);
			App producer = apps.with(BasicTasks.class).set(properties).producerOnly().start();
			producer.enqueue(TaskCall.of(BasicTasks::echo, "a"));
			assertOneWarningUntilBack(sentinel, topologyOf(producer), output);
		}
	}

	private static void assertOneWarningUntilBack(FaultyProxy node, Topology topology, CapturedOutput output) {
		String address = addressOf(node);
		for (int i = 0; i < 5; i++) {
			topology.refresh().join();
		}
		await().until(() -> !warningsAbout(address, output).isEmpty());
		node.comeUp();
		await().until(() -> output.getAll().contains(address + " answers again"));
		assertThat(warningsAbout(address, output)).hasSize(1);
	}

	private static List<String> warningsAbout(String address, CapturedOutput output) {
		return output.getAll().lines().filter((line) -> line.contains("WARN") && line.contains(address)).toList();
	}

	private static String addressOf(FaultyProxy proxy) {
		return proxy.url().substring("redis://".length());
	}

	private static Topology topologyOf(App app) {
		Object broker = ReflectionTestUtils.getField(app.bean(Broker.class), "broker");
		return (Topology) ReflectionTestUtils.getField(ReflectionTestUtils.getField(broker, "server"), "topology");
	}

}
