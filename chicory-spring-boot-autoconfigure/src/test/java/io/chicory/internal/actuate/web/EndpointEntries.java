package io.chicory.internal.actuate.web;

import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import tools.jackson.databind.JsonNode;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.LimitRule;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Lists the routes, actions and JSON fields of a running {@code chicory} endpoint, for
 * the API listing. The routes and actions are read from the endpoint's error messages,
 * which name the valid choices.
 */
public final class EndpointEntries {

	private static final String ID = "sample";

	private final List<String> entries = new ArrayList<>();

	private final EndpointClient client;

	private EndpointEntries(EndpointClient client) {
		this.client = client;
	}

	public static List<String> read() {
		try (Apps apps = new Apps()) {
			App app = EndpointClient.appBuilder(apps, WebApplicationType.SERVLET)
				.set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES,
						"chicory.limits.serial.total.concurrency=9")
				.start();
			fill(app);
			EndpointEntries endpoint = new EndpointEntries(EndpointClient.of(app));
			endpoint.addReads();
			endpoint.addActions();
			endpoint.addParameters();
			return endpoint.entries;
		}
	}

	// Every list in a response needs an element, or its elements' fields would be missed.
	private static void fill(App app) {
		app.admin().schedules().every(ID, Duration.ofHours(1), TaskCall.of(ShopTasks::echo, "x"));
		app.failureOf(TaskCall.of(ShopTasks::charge, "card").withId("declined"));
		TaskHandle<String> order = app.enqueue(TaskCall.of(ShopTasks::order, "tea").withId(ID));
		app.admin().setLimit("serial", "", LimitRule.ofConcurrency(2));
		app.enqueue(TaskCall.of(ShopTasks::export));
		app.bean(ShopTasks.class).latch.awaitCallers(1);
		await().until(() -> !app.admin().approvals(null, 1).isEmpty() && !app.admin().workers().isEmpty());
		order.approve("ship", "clerk", null);
		await().until(() -> order.state() == TaskState.WAITING);
	}

	private void addReads() {
		addFields("GET /", "", this.client.get(""));
		for (String route : choices(this.client.get("none", 404), "GET takes (.*?)\\. ")) {
			addFields("GET /" + route, "", this.client.get(path(route)));
		}
		addFields("GET /tasks/{id}", "", this.client.get("tasks/declined"));
		this.entries.add("GET /ui gives " + this.client.send(this.client.request("ui"))
			.headers()
			.firstValue("Content-Type")
			.orElseThrow()
			.replaceFirst(";.*", ""));
	}

	private void addActions() {
		for (String route : choices(this.client.post("none", 404), "POST takes (.*?)\\. ")) {
			choices(this.client.post(path(route), 400), "one of (.*), but")
				.forEach((action) -> this.entries.add("POST /" + route + " has the action " + action));
		}
		addFields("POST /queues/{queue}", "", this.client.post("queues/default", 200, "action", "resume"));
		addFields("POST /schedules/{id}", "", this.client.post("schedules/" + ID, 200, "action", "trigger"));
	}

	private void addParameters() {
		for (Method method : ChicoryWebExtension.class.getMethods()) {
			if (method.isAnnotationPresent(ReadOperation.class) || method.isAnnotationPresent(WriteOperation.class)) {
				String verb = method.isAnnotationPresent(ReadOperation.class) ? "GET" : "POST";
				Stream.of(method.getParameters())
					.filter((parameter) -> parameter.getType() == String.class)
					.forEach((parameter) -> this.entries.add(verb + " takes " + parameter.getName()));
			}
		}
	}

	private void addFields(String route, String prefix, JsonNode value) {
		if (value.isArray()) {
			value.forEach((element) -> addFields(route, prefix + "[]", element));
		}
		value.forEachEntry((name, field) -> {
			String path = prefix.isEmpty() ? name : prefix + "." + name;
			this.entries.add(route + " gives " + path);
			addFields(route, path, field);
		});
	}

	private static String path(String route) {
		return route.replace("{queue}", "default").replace("{id}", ID).replace("{limit}", "serial");
	}

	private static List<String> choices(JsonNode refusal, String pattern) {
		Matcher choices = Pattern.compile(pattern).matcher(refusal.get("error").asString());
		assertThat(choices.find()).as("%s names the choices", refusal).isTrue();
		return List.of(choices.group(1).split(", ", -1));
	}

}
