package io.chicory.faults;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.server.context.WebServerInitializedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests graceful shutdown on SIGTERM, in an application with a web server and a database.
 */
class ShutdownTests {

	private static final HttpClient HTTP = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

	@AutoClose
	private final Apps apps = new Apps();

	private final App observer = this.apps.start(ExecutionLog.class);

	private final ExecutionLog log = this.observer.bean(ExecutionLog.class);

	@TempDir
	private Path directory;

	private String database() {
		return "jdbc:h2:file:" + this.directory.resolve("shop") + ";DB_CLOSE_ON_EXIT=FALSE";
	}

	private ForkedJvm shop(String... properties) {
		ForkedJvm shop = this.apps.with(ExecutionLog.class, Web.class, Shop.class)
			.set("spring.main.web-application-type=servlet", "server.address=" + TestRedis.HOST, "server.port=0",
					"spring.datasource.url=" + database())
			.set(properties)
			.fork();
		await().atMost(FaultTestScale.WAIT).until(() -> !this.log.lines().isEmpty());
		return shop;
	}

	private CompletableFuture<HttpResponse<String>> post() {
		URI uri = URI.create("http://" + TestRedis.HOST + ":" + this.log.lines().get(0) + "/orders");
		return HTTP.sendAsync(HttpRequest.newBuilder(uri).POST(HttpRequest.BodyPublishers.noBody()).build(),
				HttpResponse.BodyHandlers.ofString());
	}

	@Test
	void taskAndRequestFinishAndEnqueueAndNothingNewIsFetched() {
		ForkedJvm shop = shop("chicory.worker.shutdown-timeout=60s");
		TaskHandle<String> task = this.observer.enqueue(TaskCall.of(Shop::bill));
		CompletableFuture<HttpResponse<String>> request = post();
		this.log.awaitLine("task begun");
		this.log.awaitLine("request begun");
		shop.terminate();
		shop.awaitOutput("Commencing graceful shutdown");
		this.log.add("request may end");
		String fromRequest = request.join().body();
		shop.awaitOutput("Graceful shutdown complete");
		this.log.add("task may end");
		shop.awaitExit();
		assertThat(List.of(task.get(Duration.ZERO), fromRequest))
			.extracting((id) -> this.observer.tasks().handle(id, Void.class).state())
			.containsOnly(TaskState.PENDING);
		assertThat(new JdbcTemplate(new DriverManagerDataSource(database())).queryForList("select name from sale",
				String.class))
			.containsExactlyInAnyOrder("request", "task");
	}

	@Test
	void withRedisDownItExitsAllTheSameAndTheTaskIsKept() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared())) {
			ForkedJvm shop = shop("chicory.broker.redis.url=" + proxy.url());
			TaskHandle<String> task = this.observer.enqueue(TaskCall.of(Shop::bill));
			CompletableFuture<HttpResponse<String>> request = post();
			this.log.awaitLine("task begun");
			this.log.awaitLine("request begun");
			proxy.goDown();
			shop.terminate();
			this.log.add("request may end");
			assertThat(request.join().statusCode()).isEqualTo(500);
			shop.awaitExit();
			shop.awaitOutput("delivered again when their leases run out");
			assertThat(task.state()).isEqualTo(TaskState.STARTED);
		}
	}

	@EnableAutoConfiguration
	static class Web {

	}

	@RestController
	static class Shop {

		private final ExecutionLog log;

		private final TaskClient tasks;

		private final JdbcTemplate jdbc;

		private final TransactionTemplate transactions;

		Shop(ExecutionLog log, TaskClient tasks, JdbcTemplate jdbc, TransactionTemplate transactions) {
			this.log = log;
			this.tasks = tasks;
			this.jdbc = jdbc;
			this.transactions = transactions;
			jdbc.execute("create table sale (name varchar(20))");
		}

		@EventListener
		void logPort(WebServerInitializedEvent event) {
			this.log.add(Integer.toString(event.getWebServer().getPort()));
		}

		@PostMapping("/orders")
		String order() {
			return sell("request");
		}

		@ChicoryTask
		String bill() {
			return sell("task");
		}

		private String sell(String name) {
			this.log.add(name + " begun");
			this.log.awaitLine(name + " may end");
			return this.transactions.execute((status) -> {
				this.jdbc.update("insert into sale values (?)", name);
				return this.tasks.enqueue(TaskCall.of(Shop::followUp)).id();
			});
		}

		@ChicoryTask
		void followUp() {
			this.log.add("followed up");
		}

	}

}
