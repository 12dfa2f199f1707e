package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import javax.sql.DataSource;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.store.StoreException;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks that work goes on when a Cluster master fails or a hash slot moves. Each test
 * that ends a master takes one that still has a replica, so the tests can share a cluster
 * in any order.
 */
class ClusterFaultTests {

	@AutoClose
	private static final TestCluster CLUSTER = new TestCluster();

	private static final String SHORT_TIMEOUT = "chicory.broker.redis.timeout=3s";

	private static final Set<TestRedis> PROMOTED = new HashSet<>();

	@AutoClose
	private final Apps apps = new Apps();

	private final TestRedis master = CLUSTER.masters()
		.stream()
		.filter((node) -> !PROMOTED.contains(node))
		.findFirst()
		.orElseThrow();

	private final String queue = CLUSTER.queueOn(this.master);

	private Apps.Builder application(List<TestRedis> seeds, String... queues) {
		return this.apps.with(BasicTasks.class)
			.set(TestCluster.property(seeds), "chicory.worker.queue=" + String.join(",", queues));
	}

	private static TaskCall<String> echo(String text, String queue) {
		return TaskCall.of(BasicTasks::echo, text).withQueue(queue);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void workResumesWhenAReplicaReplacesAKilledOrFrozenMaster(boolean frozen) {
		TestRedis replica = CLUSTER.replicaOf(this.master);
		// The only node that the applications are told of is the one that goes.
		App app = application(List.of(this.master), this.queue).set(SHORT_TIMEOUT, "chicory.worker.concurrency=1")
			.start();
		App idle = application(List.of(this.master), this.queue).set(SHORT_TIMEOUT).producerOnly().start();
		BasicTasks chores = app.bean(BasicTasks.class);
		TaskHandle<Integer> running = app.enqueue(TaskCall.of(BasicTasks::hold).withQueue(this.queue));
		chores.latch.awaitCallers(1);
		TaskHandle<String> waiting = idle.enqueue(echo("before", this.queue));
		this.master.awaitReplicas();
		PROMOTED.add(replica);
		CLUSTER.failOver(this.master, frozen ? TestRedis::freeze : TestRedis::close);
		chores.latch.open();
		await().until(() -> chores.done.contains("before"));
		await().ignoreException(StoreException.class).until(() -> waiting.state() == TaskState.SUCCESS);
		assertThat(idle.run(echo("after", this.queue))).isEqualTo("after");
		assertThat(running.get(TestTimeout.WAIT)).isZero();
		assertThat(chores.latch.callers()).isOne();
		assertThat(chores.done).containsExactly("before", "after");
	}

	@Test
	void queuesOnHealthyMastersGoOnWhileOneIsFrozen() {
		// The worst one to lose, as it has the list of queues too.
		TestRedis frozen = CLUSTER.masterOf(this.apps.key("queues"));
		String stuck = CLUSTER.queueOn(frozen);
		String healthy = CLUSTER.queueOn(otherThan(frozen));
		App app = application(CLUSTER.nodes(), stuck, healthy).set(SHORT_TIMEOUT).start();
		assertThat(app.run(echo("warm", stuck))).isEqualTo("warm");
		frozen.freeze();
		try {
			assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> app.enqueue(echo("stuck", stuck)));
			App newcomer = application(CLUSTER.nodes(), healthy).set(SHORT_TIMEOUT).producerOnly().start();
			// So many that some results belong on the frozen node.
			List<TaskHandle<String>> handles = IntStream.range(0, 20)
				.mapToObj((i) -> ((i % 2 == 0) ? app : newcomer).enqueue(echo("t" + i, healthy)))
				.toList();
			for (int i = 0; i < handles.size(); i++) {
				assertThat(handles.get(i).get(TestTimeout.WAIT)).isEqualTo("t" + i);
			}
		}
		finally {
			frozen.thaw();
		}
		await().ignoreException(StoreException.class).until(() -> app.admin().queue(stuck).ready() == 0);
		assertThat(app.run(echo("thawed", stuck))).isEqualTo("thawed");
	}

	@Test
	void outboxSendsToHealthyMastersWhileOneIsFrozen() {
		TestRedis frozen = otherThan(CLUSTER.masterOf(this.apps.key("queues")));
		String stuck = CLUSTER.queueOn(frozen);
		String healthy = CLUSTER.queueOn(otherThan(frozen));
		App app = this.apps.with(DataSourceAutoConfiguration.class)
			.set(TestCluster.property(CLUSTER.nodes()), "chicory.broker.redis.timeout=1s",
					"spring.datasource.url=jdbc:h2:mem:" + TaskIds.next(), "chicory.outbox.enabled=true",
					"chicory.outbox.initialize-schema=true", "chicory.outbox.poll-interval=10ms")
			.start();
		frozen.freeze();
		try {
			// The send after the commit stops at the first call, and leaves both to the
			// relay.
			new TransactionTemplate(new JdbcTransactionManager(app.bean(DataSource.class)))
				.execute((status) -> app.tasks().enqueueAll(List.of(echo("stuck", stuck), echo("healthy", healthy))));
			await().ignoreException(StoreException.class).until(() -> app.admin().queue(healthy).ready() == 1);
		}
		finally {
			frozen.thaw();
		}
		await().ignoreException(StoreException.class).until(() -> app.admin().queue(stuck).ready() == 1);
	}

	@Test
	void queueWaitsWhileItsSlotMovesAndLosesNothing() {
		App app = application(CLUSTER.nodes(), this.queue)
			.set("chicory.worker.concurrency=1", "chicory.broker.redis.timeout=20s")
			.start();
		BasicTasks chores = app.bean(BasicTasks.class);
		TaskHandle<Integer> running = app.enqueue(TaskCall.of(BasicTasks::hold).withQueue(this.queue));
		chores.latch.awaitCallers(1);
		app.enqueue(echo("before", this.queue));
		TestRedis target = otherThan(this.master);
		App impatient = application(CLUSTER.nodes(), this.queue).set("chicory.broker.redis.timeout=1s")
			.producerOnly()
			.start();
		List<CompletableFuture<TaskHandle<String>>> during = new ArrayList<>();
		CLUSTER.moveSlot(this.queue, target, () -> {
			this.master.commands().configResetstat();
			// A plain call needs only three keys, and passes while the old master has
			// them all.
			during.add(app.tasks().enqueueAsync(echo("plain", this.queue)));
			during.add(app.tasks().enqueueAsync(echo("delayed", this.queue).withDelay(Duration.ofMillis(1))));
			chores.latch.open();
			await().until(() -> Pattern.compile("errorstat_(ASK|TRYAGAIN):count=\\d\\d")
				.matcher(this.master.commands().info("errorstats"))
				.find());
			await().untilAsserted(() -> assertThatExceptionOfType(EnqueueException.class)
				.isThrownBy(() -> impatient.enqueue(echo("given up", this.queue)))
				.withMessageContainingAll("was not added", "moving the slot"));
			assertThat(during.get(1)).isNotDone();
		});
		assertThat(during).map((sent) -> sent.join().get(TestTimeout.WAIT)).containsExactly("plain", "delayed");
		assertThat(running.get(TestTimeout.WAIT)).isZero();
		assertThat(chores.latch.callers()).isOne();
		assertThat(chores.done).containsExactlyInAnyOrder("before", "plain", "delayed");
		assertThat(target.commands().exists(this.apps.key("stream:{" + this.queue + "}"))).isOne();
	}

	@Test
	void enqueueIsUnconfirmedWhileTheReplicaOfItsOwnMasterLags() {
		App app = application(CLUSTER.nodes(), this.queue)
			.set("chicory.broker.redis.min-replicas=1", "chicory.broker.redis.timeout=2s")
			.producerOnly()
			.start();
		TestRedis replica = CLUSTER.replicaOf(this.master);
		app.enqueue(echo("confirmed", this.queue));
		replica.freeze();
		try {
			assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> app.enqueue(echo("lagging", this.queue)))
				.withMessageContainingAll("may or may not", "only 0 of the 1");
		}
		finally {
			replica.thaw();
		}
	}

	private static TestRedis otherThan(TestRedis master) {
		return CLUSTER.masters().stream().filter((node) -> !node.equals(master)).findFirst().orElseThrow();
	}

}
