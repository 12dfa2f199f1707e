package io.chicory.internal.store.redis;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FeatureTasks;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks that the ACL in the manual grants all that Chicory needs, and that a missing
 * right is named.
 */
class AclTests {

	private final TestRedis redis = TestRedis.start();

	private final Apps apps = new Apps();

	@AfterEach
	void stop() {
		try (this.redis) {
			this.apps.close();
		}
	}

	private Apps.Builder application(Class<?> tasks) {
		return this.apps.with(tasks).set("spring.data.redis.port=" + this.redis.port()).set(DocumentedAcl.properties());
	}

	@Test
	void everyFeatureWorksAsTheDocumentedUser() {
		DocumentedAcl.grant(this.redis);
		try (App app = application(FeatureTasks.class).set(FeatureTasks.LIMIT, "chicory.broker.redis.db=3").start()) {
			FeatureTasks.exerciseAll(app);
		}
		assertThat(DocumentedAcl.denials(this.redis)).containsOnly("info");
	}

	@Test
	void manualListsEveryCommandInTheScripts() throws IOException {
		Set<String> needed = new TreeSet<>();
		for (Resource script : new PathMatchingResourcePatternResolver()
			.getResources("classpath*:io/chicory/**/*.lua")) {
			Pattern.compile("redis\\.p?call\\('(\\w+)'")
				.matcher(script.getContentAsString(StandardCharsets.UTF_8))
				.results()
				.forEach((call) -> needed.add("+" + call.group(1).toLowerCase(Locale.ROOT)));
		}
		assertThat(needed).contains("+xadd").isSubsetOf(DocumentedAcl.rules());
	}

	@ParameterizedTest
	@CsvSource({ "-@scripting, 'evalsha'", "-eval, 'eval'", "-xadd, ACL LOG" })
	void missingRightIsNamed(String rule, String named) {
		DocumentedAcl.grant(this.redis, rule);
		App app = application(BasicTasks.class).producerOnly().start();
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(BasicTasks::echo, "a")))
			.withMessageContainingAll("was not added", "lacks a right", named);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void workerThatMayNotWaitForTasksSaysSoOnceAndStillRunsThem(CapturedOutput output) {
		DocumentedAcl.grant(this.redis, "-xread");
		App app = application(BasicTasks.class).start();
		await().until(() -> output.getAll().contains("cannot wait for tasks"));
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "b"))).isEqualTo("b");
		assertThat(output.getAll().lines()).filteredOn((line) -> line.contains("cannot wait for tasks"))
			.singleElement()
			.asString()
			.contains("'xread'", "lacks a right");
	}

}
