package io.chicory.internal.store.redis.config;

import java.util.List;

import io.lettuce.core.AclSetuserArgs;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.data.redis.core.StringRedisTemplate;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests which Redis server and database the broker and the result backend use, for each
 * combination of connection properties.
 */
class RedisServerResolverTests {

	private static final String PASSWORD = "p@ss/word";

	@AutoClose
	private static TestRedis locked;

	@AutoClose
	private final Apps apps = new Apps();

	@BeforeAll
	static void startPasswordProtectedRedis() {
		locked = TestRedis.start();
		locked.commands()
			.aclSetuser("app",
					AclSetuserArgs.Builder.on().addPassword("apps-own").allKeys().allChannels().allCommands());
		locked.commands().configSet("requirepass", PASSWORD);
	}

	// The columns are the broker's server and database, the result backend's, and the
	// properties. "open" needs no password and "locked" does. The application's own Redis
	// is the open server, unless a row's properties say otherwise.
	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			open/0   | open/0   | S.database=0
			open/2   | open/2   | S.database=2
			locked/1 | locked/1 | S.url=redis://app:apps-own@HOST:PORT/1
			open/3   | open/3   | S.database=2 B.db=3
			open/2   | open/0   | S.database=2 R.db=0
			open/3   | open/4   | B.db=3 R.db=4
			locked/5 | locked/5 | B.url=redis://:p%40ss%2Fword@HOST:PORT/5 B.port=1 B.db=6 B.password=wrong
			locked/0 | locked/0 | B.url=redis://HOST:PORT B.username=app B.password=apps-own
			locked/0 | locked/0 | S.database=2 B.host=HOST B.port=PORT B.password=p@ss/word
			locked/2 | locked/2 | S.database=2 B.port=PORT B.password=p@ss/word
			locked/0 | locked/0 | S.port=PORT S.username=app S.password=wrong B.password=apps-own
			locked/6 | locked/7 | B.host=HOST B.port=PORT B.db=6 B.username=app B.password=apps-own R.db=7
			locked/5 | locked/7 | B.url=redis://app:apps-own@HOST:PORT/5 R.db=7
			open/0   | locked/8 | R.url=redis://app:apps-own@HOST:PORT/8
			open/3   | locked/3 | B.db=3 R.host=HOST R.port=PORT R.password=p@ss/word
			locked/0 | open/0   | B.url=redis://app:apps-own@HOST:PORT R.url=OPEN
			""")
	void tasksAndResultsGoWhereThePropertiesSay(String broker, String backend, String settings) {
		App app = this.apps.with(BasicTasks.class)
			.set(settings.replace("S.", "spring.data.redis.")
				.replace("B.", "chicory.broker.redis.")
				.replace("R.", "chicory.backend.redis.")
				.replace("HOST", TestRedis.HOST)
				.replace("PORT", Integer.toString(locked.port()))
				.replace("OPEN", TestRedis.shared().url())
				.split(" "))
			.start();
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "hi").withId("one"))).isEqualTo("hi");
		assertThat(exists(broker, this.apps.key("stream:default"))).as("stream").isTrue();
		assertThat(exists(backend, this.apps.key("result:one"))).as("result").isTrue();
		assertThat(exists(broker, this.apps.key("result:one"))).isEqualTo(broker.equals(backend));
	}

	@Test
	void anotherDatabaseLeavesTheApplicationsConnectionWhereItWas() {
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.broker.redis.db=3", "chicory.backend.redis.key-prefix=" + this.apps.key("out"))
			.start();
		app.run(TaskCall.of(BasicTasks::echo, "hi").withId("one"));
		app.bean(StringRedisTemplate.class).opsForValue().set(this.apps.key("own"), "1");
		assertThat(exists("open/0", this.apps.key("own"))).isTrue();
		assertThat(exists("open/3", this.apps.key("out:result:one"))).isTrue();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void wrongPasswordIsReportedButNotPrinted(CapturedOutput output) {
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.broker.redis.url=redis://app:hunter2@" + TestRedis.HOST + ":" + locked.port())
			.start();
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> app.enqueue(TaskCall.of(BasicTasks::echo, "hi")))
			.withMessageContaining("WRONGPASS")
			.satisfies(Throwable::printStackTrace);
		await().until(() -> output.getAll().contains("cannot be served"));
		assertThat(output).doesNotContain("hunter2");
	}

	@Test
	void applicationsClusterTurnsHashTagsOn() {
		try (TestRedis cluster = TestRedis.startCluster()) {
			String nodes = "spring.data.redis.cluster.nodes=" + TestRedis.HOST + ":" + cluster.port();
			try (App app = this.apps.with(BasicTasks.class).set(nodes).start()) {
				assertThat(app.run(TaskCall.of(BasicTasks::echo, "hi"))).isEqualTo("hi");
				assertThat(cluster.commands().exists(this.apps.key("stream:{default}"))).isOne();
			}
			for (String setting : List.of("hash-tags=false", "db=1", "password=x")) {
				assertThatException()
					.isThrownBy(() -> this.apps.with().set(nodes, "chicory.broker.redis." + setting).start())
					.havingRootCause()
					.withMessageContainingAll("chicory.broker.redis", "Cluster");
			}
		}
	}

	@Test
	void applicationWithoutLettuceFactoryNeedsAUrl() {
		String exclusion = "spring.autoconfigure.exclude=" + DataRedisAutoConfiguration.class.getName();
		assertThatException().isThrownBy(() -> this.apps.with().set(exclusion).start())
			.havingRootCause()
			.withMessageContaining("Set chicory.broker.redis.url");
		App app = this.apps.with(BasicTasks.class)
			.set(exclusion, "chicory.broker.redis.url=" + TestRedis.shared().url())
			.start();
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "hi"))).isEqualTo("hi");
	}

	private static boolean exists(String place, String key) {
		boolean open = place.startsWith("open");
		RedisURI uri = RedisURI
			.create((open ? TestRedis.shared() : locked).url() + place.substring(place.indexOf('/')));
		if (!open) {
			uri.setAuthentication(PASSWORD);
		}
		try (StatefulRedisConnection<String, String> connection = TestRedis.shared().client().connect(uri)) {
			return connection.sync().exists(key) == 1;
		}
	}

}
