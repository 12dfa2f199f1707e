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
import io.chicory.testing.Patience;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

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
		Site site = Site.of(this.apps.with(Site.Web.class)
			.customize((builder) -> builder.web(this.stack))
			.set("server.address=" + TestRedis.HOST, "server.port=0", "server.shutdown=immediate")
			.start());
		List.of("", "ui", "queues").forEach((path) -> site.get(path, 404));
	}

	@Test
	void searchGoesOnAtAnotherInstanceWhileValuesAreHidden() {
		List<Site> sites = Stream.generate(() -> Site.of(Site.describe(this.apps, this.stack).start()))
			.limit(2)
			.toList();
		TaskCall<String> ready = TaskCall.of(Shop::echo, SECRET).withQueue("unserved");
		TaskCall<String> delayed = ready.withDelay(Duration.ofHours(1));
		sites.get(0).app().tasks().enqueueAll(List.of(ready, ready, delayed, delayed));

		List<String> found = new ArrayList<>();
		String after = "";
		for (int turn = 0; after != null; turn++) {
			JsonNode page = sites.get(turn % 2).get("tasks?queue=unserved&limit=1" + after);
			found.addAll(page.findValuesAsString("id"));
			after = page.get("next").isNull() ? null : "&after=" + page.get("next").asString();
		}
		assertThat(found).hasSize(4).doesNotHaveDuplicates();
	}

	@Test
	void exposedEndpointIsReadOnlyAndHidesTaskData() {
		App app = Site.describe(this.apps, this.stack).start();
		Site site = Site.of(app);
		for (String route : routesWithSecrets(app)) {
			assertThat(site.get(route).toString()).as(route).doesNotContain(SECRET).contains("******");
		}
		assertThat(site.get("tasks?argument=" + SECRET, 400).get("error").asString()).contains("show-values");
		assertThat(site.get("session").get("caller").toString())
			.isEqualTo("{\"user\":null,\"actions\":false,\"values\":false}");
		site.post("queues/default", 405, "action", "pause");
		assertThat(app.admin().queue("default").paused()).isFalse();

		List<String> found = new ArrayList<>();
		for (String after = ""; after != null;) {
			JsonNode page = site.get("tasks?limit=1" + after);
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
		App app = Site.describe(this.apps, this.stack, Logins.on(this.stack))
			.set(Site.ACTIONS, "management.endpoint.chicory.show-values=when-authorized",
					"management.endpoint.chicory.roles=AUDIT")
			.start();
		Site stranger = Site.of(app);
		Site auditor = stranger.as("auditor");
		Site operator = stranger.as("operator");
		for (String route : routesWithSecrets(app)) {
			stranger.get(route, 401);
			assertThat(auditor.get(route).toString()).as(route).contains(SECRET).doesNotContain("******");
			assertThat(operator.get(route).toString()).as(route).doesNotContain(SECRET);
		}
		stranger.get("ui", 401);
		assertThat(stranger.get("session").at("/caller/user").isNull()).isTrue();
		operator.post("tasks", 400, "action", "cancel-matching", "argument", SECRET);

		stranger.with("Authorization", Site.basic("operator"))
			.post("tasks/order", 403, "action", "approve", "name", "ship");
		assertThat(operator.post("tasks/order", 400, "action", "approve", "name", "ship", "by", "auditor")
			.get("error")
			.asString()).contains("signed-in user, 'operator'");
		operator.changed("tasks/order", "action", "approve", "name", "ship");
		assertThat(app.admin().handle("order").get(Patience.WAIT)).isEqualTo("APPROVED [clerk, operator]");
	}

	@Test
	void outageGives503WithItsCause() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared());
				App app = Site.describe(this.apps, this.stack)
					.producerOnly()
					.set(Site.ACTIONS, "chicory.broker.redis.url=" + proxy.url())
					.start()) {
			Site site = Site.of(app);
			site.get("");
			proxy.goDown();
			for (String route : List.of("", "tasks/some")) {
				assertThat(site.get(route, 503).get("error").asString()).contains("Redis");
			}
			assertThat(site.post("queues/default", 503, "action", "pause").get("error").asString()).contains("Redis");
			site.get("ui", 200);
		}
	}

	private static List<String> routesWithSecrets(App app) {
		app.run(TaskCall.of(Shop::echo, SECRET).withId("echo"));
		app.failureOf(TaskCall.of(Shop::charge, SECRET).withId("charge").withHeader("token", SECRET));
		TaskHandle<String> order = app.enqueue(TaskCall.of(Shop::order, SECRET).withId("order"));
		await().until(() -> !app.admin().approvals(null, 1).isEmpty());
		order.signal("note", SECRET);
		order.approve("ship", "clerk", SECRET);
		app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Shop::export).withLimitKey(SECRET)));
		app.bean(Shop.class).gate.awaitArrivals(1);
		await().until(() -> order.state() == TaskState.WAITING);
		return List.of("tasks", "tasks/echo", "tasks/charge", "tasks/order", "approvals", "limits",
				"queues/default/dead-letters");
	}

}
