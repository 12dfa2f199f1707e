package com.example;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that queued tasks survive Spring Boot devtools restarts, and that a restart leaks
 * no thread, connection or class loader.
 */
class DevtoolsIT {

	private static final Path RECORD = Path.of("target/classes/com/example/Orders$Order.class");

	@Test
	void queuedRecordRunsAfterEachRestartAndNothingIsLeftBehind() throws Exception {
		// With soft references cleared at once, only a real leak keeps a class loader.
		try (RedisProcess redis = new RedisProcess();
				ShopProcess shop = new ShopProcess(redis, "-XX:SoftRefLRUPolicyMSPerMB=0", "-cp",
						System.getProperty("java.class.path"), ShopApplication.class.getName(),
						"--spring.devtools.restart.poll-interval=200ms",
						"--spring.devtools.restart.quiet-period=100ms")) {
			shop.awaitStart(1);
			assertThat(shop.get("/receipts/" + shop.post("/orders/tea"))).isEqualTo("tea 2030-01-02 1");
			for (int restart = 1; restart <= 3; restart++) {
				shop.post("/pause");
				String id = shop.post("/orders/cup" + restart);
				String loader = shop.get("/jvm/loader");
				List<String> connections = redis.connections();

				Files.setLastModifiedTime(RECORD, FileTime.from(Instant.now()));
				shop.awaitStart(restart + 1);

				assertThat(shop.get("/jvm/loader")).contains("RestartClassLoader").isNotEqualTo(loader);
				shop.post("/resume");
				assertThat(shop.get("/receipts/" + id)).isEqualTo("cup" + restart + " 2030-01-02 1");
				assertThat(redis.connections()).doesNotContainAnyElementsOf(connections);
			}
			// Shorter than the minute after which a forgotten pool's threads would end
			// anyway.
			shop.await()
				.atMost(Duration.ofSeconds(20))
				.untilAsserted(() -> assertThat(shop.get("/jvm/old-threads")).isEqualTo("[]"));
			// The JDK's and other libraries' threads keep the loader that first started
			// them.
			shop.await()
				.atMost(Duration.ofSeconds(20))
				.untilAsserted(() -> assertThat(shop.get("/jvm/old-loaders")).isIn("0", "1"));
			assertThat(shop.log()).doesNotContain("ClassCastException");
		}
	}

}
