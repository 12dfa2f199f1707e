package io.chicory.internal.store.redis;

import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.TaskValidationException;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FeatureTasks;
import io.chicory.testing.TestCluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Runs an application on a healthy Redis Cluster, and checks the errors for a wrong
 * set-up.
 */
class ClusterTests {

	private final TestCluster cluster = TestCluster.shared();

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void everyFeatureWorksAcrossTheNodesAsTheDocumentedUserWithReplicasConfirming() {
		this.cluster.nodes().forEach(DocumentedAcl::grant);
		App app = this.apps.with(FeatureTasks.class)
			.set(TestCluster.property(this.cluster.nodes().subList(5, 6)), FeatureTasks.LIMIT,
					"chicory.broker.redis.min-replicas=1")
			.set(DocumentedAcl.properties())
			.start();
		FeatureTasks.exerciseAll(app);
		app.close();
		assertThat(this.cluster.masters()).hasSize(3)
			.allSatisfy((master) -> assertThat(master.commands().keys("chicory:stream:*")).isNotEmpty());
		assertThat(this.cluster.nodes().stream().flatMap((node) -> DocumentedAcl.denials(node).stream()))
			.containsOnly("info");
	}

	@Test
	void namesThatCouldLeaveTheQueuesSlotAreRefusedUpFront() {
		App app = this.apps.with(BasicTasks.class)
			.set(TestCluster.property(this.cluster.nodes()))
			.producerOnly()
			.start();
		TaskCall<String> call = TaskCall.of(BasicTasks::echo, "a");
		for (String queue : List.of("", "{}", "a}b", "{a}")) {
			assertThatExceptionOfType(TaskValidationException.class)
				.isThrownBy(() -> app.enqueue(call.withQueue(queue)))
				.withMessageContaining("queue");
		}
		assertThatExceptionOfType(TaskValidationException.class).isThrownBy(() -> app.enqueue(call.withId("")));
		assertThatIllegalArgumentException().isThrownBy(() -> app.enqueue(call.unique("")));
		assertThatException().isThrownBy(() -> this.apps.with().set("chicory.broker.redis.key-prefix={}").start())
			.havingRootCause()
			.withMessageContaining("braces");
	}

	@Test
	void clusterThatIsTakenForOneServerNamesTheSetting() {
		App app = this.apps.with(BasicTasks.class)
			.set("spring.data.redis.port=" + this.cluster.nodes().get(0).port())
			.producerOnly()
			.start();
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(BasicTasks::echo, "a")))
			.withMessageContaining("spring.data.redis.cluster.nodes");
	}

}
