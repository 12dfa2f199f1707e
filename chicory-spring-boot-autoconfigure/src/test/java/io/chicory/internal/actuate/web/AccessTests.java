package io.chicory.internal.actuate.web;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

import org.springframework.boot.WebApplicationType;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests who may use the {@code chicory} endpoint, see task data and post actions, on
 * Spring MVC and WebFlux.
 */
@ParameterizedClass
@EnumSource(names = { "SERVLET", "REACTIVE" })
class AccessTests {

	private static final String SECRET = "s3cret";

	@AutoClose
	private final Apps apps = new Apps();

	@Parameter
	WebApplicationType stack;

	@Test
	void nothingIsExposedByDefault() {
		EndpointClient client = EndpointClient.of(this.apps.with(EndpointClient.Web.class)
			.customize((builder) -> builder.web(this.stack))
			.set("server.address=" + TestRedis.HOST, "server.port=0", "server.shutdown=immediate")
			.start());
		List.of("", "ui", "queues").forEach((path) -> client.get(path, 404));
	}

	@Test
	void searchGoesOnAtAnotherInstanceWhileValuesAreHidden() {
		List<EndpointClient> clients = Stream
			.generate(() -> EndpointClient.of(EndpointClient.appBuilder(this.apps, this.stack).start()))
			.limit(2)
			.toList();
		TaskCall<String> ready = TaskCall.of(ShopTasks::echo, SECRET).withQueue("unserved");
		TaskCall<String> delayed = ready.withDelay(Duration.ofHours(1));
		clients.get(0).app().tasks().enqueueAll(List.of(ready, ready, delayed, delayed));

		List<String> found = new ArrayList<>();
		String after = "";
		for (int turn = 0; after != null; turn++) {
			JsonNode page = clients.get(turn % 2).get("tasks?queue=unserved&limit=1" + after);
			found.addAll(page.findValuesAsString("id"));
			after = page.get("next").isNull() ? null : "&after=" + page.get("next").asString();
		}
		assertThat(found).hasSize(4).doesNotHaveDuplicates();
	}

	@Test
	void exposedEndpointIsReadOnlyAndHidesTaskData() {
		App app = EndpointClient.appBuilder(this.apps, this.stack).start();
		EndpointClient client = EndpointClient.of(app);
		for (String route : routesWithSecrets(app)) {
			assertThat(client.get(route).toString()).as(route).doesNotContain(SECRET).contains("******");
		}
		for (String guess : List.of("tasks?argument=", "tasks?limitKey=", "tasks?fairnessKey=", "limits/serial?key=")) {
			assertThat(client.get(guess + SECRET, 400).get("error").asString()).contains("show-values");
		}
		assertThat(client.get("session").get("caller").toString())
			.isEqualTo("{\"user\":null,\"actions\":false,\"values\":false}");
		client.post("queues/default", 405, "action", "pause");
		assertThat(app.admin().queue("default").paused()).isFalse();
		client.post("limits/serial", 405, "action", "pause-key", "key", SECRET);

		List<String> found = new ArrayList<>();
		for (String after = ""; after != null;) {
			JsonNode page = client.get("tasks?limit=1" + after);
			found.addAll(page.findValuesAsString("id"));
			String next = page.get("next").asString("");
			assertThat(new String(Base64.getUrlDecoder().decode(next.replace("~", "")), StandardCharsets.UTF_8))
				.doesNotContain(SECRET);
			after = next.isEmpty() ? null : "&after=" + next;
		}
		assertThat(found).hasSize(5).doesNotHaveDuplicates();
	}

	@Test
	void applicationsSecurityDecidesWhoSeesAndWhoApproves() {
		App app = EndpointClient.appBuilder(this.apps, this.stack, TestSecurity.on(this.stack))
			.set(EndpointClient.ALLOW_ACTIONS, "management.endpoint.chicory.show-values=when-authorized",
					"management.endpoint.chicory.roles=AUDIT")
			.start();
		EndpointClient anonymous = EndpointClient.of(app);
		EndpointClient auditor = anonymous.as("auditor");
		EndpointClient operator = anonymous.as("operator");
		for (String route : routesWithSecrets(app)) {
			anonymous.get(route, 401);
			assertThat(auditor.get(route).toString()).as(route).contains(SECRET).doesNotContain("******");
			assertThat(operator.get(route).toString()).as(route).doesNotContain(SECRET);
		}
		anonymous.get("ui", 401);
		assertThat(anonymous.get("session").at("/caller/user").isNull()).isTrue();
		operator.post("tasks", 400, "action", "cancel-matching", "argument", SECRET);
		operator.post("tasks", 400, "action", "cancel-matching", "limitKey", SECRET);
		operator.post("queues/default/dead-letters", 400, "action", "delete", "fairnessKey", SECRET);
		assertThat(operator
			.post("queues/default/dead-letters", 400, "action", "replay", "id", "charge", "arguments", "[\"x\"]")
			.get("error")
			.asString()).contains("show-values");
		assertThat(operator.postAndCountChanges("limits/serial", "action", "pause-key", "key", SECRET)).isOne();

		anonymous.with("Authorization", EndpointClient.basic("operator"))
			.post("tasks/order", 403, "action", "approve", "name", "ship");
		assertThat(operator.post("tasks/order", 400, "action", "approve", "name", "ship", "by", "auditor")
			.get("error")
			.asString()).contains("signed-in user, 'operator'");
		operator.postAndCountChanges("tasks/order", "action", "approve", "name", "ship");
		assertThat(app.admin().handle("order").get(TestTimeout.WAIT)).isEqualTo("APPROVED [clerk, operator]");
	}

	@Test
	void outageGives503WithItsCause() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared());
				App app = EndpointClient.appBuilder(this.apps, this.stack)
					.producerOnly()
					.set(EndpointClient.ALLOW_ACTIONS, "chicory.broker.redis.url=" + proxy.url())
					.start()) {
			EndpointClient client = EndpointClient.of(app);
			client.get("");
			proxy.goDown();
			for (String route : List.of("", "tasks/some")) {
				assertThat(client.get(route, 503).get("error").asString()).contains("Redis");
			}
			assertThat(client.post("queues/default", 503, "action", "pause").get("error").asString()).contains("Redis");
			client.get("ui", 200);
		}
	}

	private static List<String> routesWithSecrets(App app) {
		app.run(TaskCall.of(ShopTasks::echo, SECRET).withId("echo"));
		app.failureOf(TaskCall.of(ShopTasks::charge, SECRET)
			.withId("charge")
			.withHeader("token", SECRET)
			.withFairnessKey(SECRET));
		TaskHandle<String> order = app.enqueue(TaskCall.of(ShopTasks::order, SECRET).withId("order"));
		await().until(() -> !app.admin().approvals(null, 1).isEmpty());
		order.signal("note", SECRET);
		order.approve("ship", "clerk", SECRET);
		app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(ShopTasks::export).withLimitKey(SECRET)));
		app.bean(ShopTasks.class).latch.awaitCallers(1);
		await().until(() -> order.state() == TaskState.WAITING);
		return List.of("tasks", "tasks/echo", "tasks/charge", "tasks/order", "approvals", "limits", "limits/serial",
				"queues/default/dead-letters");
	}

}
