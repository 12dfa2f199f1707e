package io.chicory.internal.store.redis.connection;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import io.lettuce.core.AclSetuserArgs;
import io.lettuce.core.KillArgs;
import io.lettuce.core.protocol.CommandType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.internal.store.StoreException;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FeatureTasks;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestSentinel;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that producers and workers follow a Redis Sentinel failover to the new master.
 */
class SentinelTests {

	private final TestSentinel redis = new TestSentinel();

	private final Apps apps = new Apps();

	@AfterEach
	void stop() {
		try (this.redis) {
			this.apps.close();
		}
	}

	private Apps.Builder application() {
		return this.apps.with(BasicTasks.class).set(this.redis.properties());
	}

	private static TaskCall<String> echo(String text) {
		return TaskCall.of(BasicTasks::echo, text);
	}

	// Otherwise Sentinel would demote the old master a few seconds after a failover, and
	// close its connections.
	private void keepOldMasterWritable() {
		this.redis.master.commands()
			.aclSetuser("default",
					AclSetuserArgs.Builder.removeCommand(CommandType.SLAVEOF)
						.removeCommand(CommandType.REPLICAOF)
						.removeCommand(CommandType.CLIENT));
	}

	@Test
	void everyFeatureWorksAsTheDocumentedUserThoughOneSentinelIsFrozen() {
		DocumentedAcl.grant(this.redis.master);
		try (TestRedis frozen = TestRedis.startProcess()) {
			frozen.freeze();
			FeatureTasks.exerciseAll(this.apps.with(FeatureTasks.class)
				.set(this.redis.properties(frozen))
				.set(DocumentedAcl.properties())
				.set(FeatureTasks.LIMIT, "spring.data.redis.database=2")
				.start());
		}
		assertThat(this.redis.master.commands().info("keyspace")).contains("db2:").doesNotContain("db0:");
		assertThat(DocumentedAcl.denials(this.redis.master)).containsOnly("info");
	}

	@Test
	void runningAndWaitingTasksOutliveTheMaster() {
		App app = application().set("chicory.worker.concurrency=1").start();
		BasicTasks tasks = app.bean(BasicTasks.class);
		TaskHandle<Integer> running = app.enqueue(TaskCall.of(BasicTasks::hold));
		tasks.latch.awaitCallers(1);
		app.enqueue(echo("before"));
		this.redis.master.awaitReplicas();
		this.redis.killMaster();
		tasks.latch.open();
		assertThat(app.run(echo("after"))).isEqualTo("after");
		assertThat(running.get(TestTimeout.WAIT)).isZero();
		assertThat(tasks.latch.callers()).isOne();
		assertThat(tasks.done).containsExactly("before", "after");
	}

	@Test
	void loadMovesToTheNewMasterThoughTheOldOneStillTakesWrites() {
		App app = application().start();
		List<String> done = app.bean(BasicTasks.class).done;
		keepOldMasterWritable();
		Map<String, TaskHandle<String>> accepted = new HashMap<>();
		CompletableFuture<Void> failover = CompletableFuture.runAsync(this.redis::failOver);
		await().until(() -> {
			String text = "t" + accepted.size();
			accepted.put(text, app.enqueue(echo(text)));
			return failover.isDone() && this.redis.replica.commands().clientList().contains("cmd=eval");
		});
		failover.join();
		TaskHandle<String> last = app.enqueue(echo("last"));
		assertThat(last.get(TestTimeout.WAIT)).isEqualTo("last");
		assertThat(this.redis.replica.commands().exists(this.apps.key("result:" + last.id()))).isOne();
		assertThat(this.redis.master.commands().info("replication")).contains("role:master");
		accepted
			.forEach((text, handle) -> await().until(() -> done.contains(text) || handle.state() == TaskState.UNKNOWN));
	}

	@Test
	void sentinelThatMissedTheFailoverIsOverruledAndTheMasterIsKeptWhenNoneAnswers() {
		TestRedis cutOff = this.redis.startCutOffSentinel();
		// The application must hear from the cut-off Sentinel first.
		this.redis.sentinel.commands().aclSetuser("chicory", AclSetuserArgs.Builder.off());
		App app = this.apps.with(BasicTasks.class).set(this.redis.properties(cutOff)).start();
		assertThat(app.run(echo("before"))).isEqualTo("before");
		this.redis.sentinel.commands().aclSetuser("chicory", AclSetuserArgs.Builder.on());
		keepOldMasterWritable();
		this.redis.failOver();
		await().until(() -> this.redis.replica.commands().clientList().contains("cmd=xread"));
		// This is long enough for each Sentinel to be polled again.
		await().during(Duration.ofMillis(1_500)).until(() -> this.redis.master.info("blocked_clients") == 0);
		cutOff.close();
		this.redis.sentinel.close();
		this.redis.replica.commands().clientKill(KillArgs.Builder.typeNormal());
		TaskHandle<String> last = await().ignoreException(EnqueueException.class)
			.until(() -> app.enqueue(echo("last")), Objects::nonNull);
		assertThat(last.get(TestTimeout.WAIT)).isEqualTo("last");
		assertThat(this.redis.replica.commands().exists(this.apps.key("result:" + last.id()))).isOne();
	}

	@Test
	void demotedMasterRefusesCleanlyUntilTheNewOneIsNamed() {
		App app = application().start();
		assertThat(app.run(echo("before"))).isEqualTo("before");
		await().until(() -> this.redis.master.info("blocked_clients") == 1);
		this.redis.master.awaitReplicas();
		// The blocked read gets UNBLOCKED, and every write READONLY.
		this.redis.master.commands().replicaof(TestRedis.HOST, this.redis.replica.port());
		// The worker's requests are refused too, which closes the shared connection, and
		// may do so while an enqueue is in flight.
		await().untilAsserted(
				() -> assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> app.enqueue(echo("refused")))
					.withMessageContainingAll("was not added", "READONLY"));
		this.redis.failOver();
		await().until(() -> this.redis.replica.commands().clientList().contains("cmd=xread"));
		assertThat(app.run(echo("after"))).isEqualTo("after");
		assertThat(app.bean(BasicTasks.class).done).containsExactly("before", "after");
	}

	@Test
	void taskThatNoReplicaHasIsReportedUnconfirmedOrElseReadsUnknown() {
		App replicated = application().producerOnly()
			.set("chicory.broker.redis.min-replicas=1", "chicory.broker.redis.timeout=2s")
			.start();
		App unreplicated = application().producerOnly().start();
		replicated.enqueue(echo("confirmed").withId("confirmed"));
		this.redis.replica.commands().configSet("masterauth", "wrong");
		this.redis.master.commands().clientKill(KillArgs.Builder.typeSlave());
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> replicated.enqueue(echo("unconfirmed").withId("unconfirmed")))
			.withMessageContainingAll("may or may not", "min-replicas");
		unreplicated.enqueue(echo("lost").withId("lost"));
		this.redis.failOver();
		await().ignoreException(StoreException.class)
			.untilAsserted(() -> assertThat(Stream.of("confirmed", "unconfirmed", "lost")
				.map((id) -> unreplicated.tasks().handle(id, String.class).state()))
				.containsExactly(TaskState.PENDING, TaskState.UNKNOWN, TaskState.UNKNOWN));
	}

}
