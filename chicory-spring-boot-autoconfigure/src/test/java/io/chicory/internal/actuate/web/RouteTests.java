package io.chicory.internal.actuate.web;

import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

import org.springframework.aop.MethodBeforeAdvice;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.WebApplicationType;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.Patience;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Every route, with actions and values on. The tests share an application, each in queues
 * of its own.
 */
@ParameterizedClass
@EnumSource(names = { "SERVLET", "REACTIVE" })
class RouteTests {

	private static final Duration LATER = Duration.ofHours(1);

	private static final Set<String> THREADS = ConcurrentHashMap.newKeySet();

	private static Apps apps;

	private static App app;

	private static Site site;

	@Parameter
	WebApplicationType stack;

	@BeforeParameterizedClassInvocation
	static void start(WebApplicationType stack) {
		apps = new Apps();
		app = Site.describe(apps, stack, ThreadRecorder.class)
			.set(Site.ACTIONS, Site.VALUES, "spring.jackson.property-naming-strategy=SNAKE_CASE")
			.start();
		site = Site.of(app);
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		apps.close();
	}

	@Test
	void queueIsPausedResumedAndPurged() {
		app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Shop::echo, "x").withQueue("mail.eu")));
		assertThat(site.changed("queues/mail.eu", "action", "pause")).isOne();
		assertThat(site.changed("queues/mail.eu", "action", "pause")).isZero();
		assertThat(site.get("queues/mail.eu").get("paused").asBoolean()).isTrue();
		assertThat(site.changed("queues/mail.eu", "action", "purge")).isEqualTo(3);
		assertThat(site.changed("queues/mail.eu", "action", "resume")).isOne();
		assertThat(app.admin().queue("mail.eu")).isEqualTo(new QueueInfo("mail.eu", 0, 0, 0, 0, 0, 0, false, 0));
		assertThat(site.get("queues").findValuesAsString("name")).contains("default", "mail.eu");
		assertThat(site.get("queues/mail.eu/history").get("history")).hasSize(360);
	}

	@Test
	void searchIsPagedAndItsMatchesCanBeCancelled() {
		app.tasks()
			.enqueueAll(IntStream.range(0, 5)
				.mapToObj((i) -> TaskCall.of(Shop::echo, (i < 3) ? "a, b" : "c").withQueue("search"))
				.toList());
		String search = "tasks?queue=search&state=PENDING&name=echo&limit=2&argument=a,%20b";
		JsonNode first = site.get(search);
		assertThat(first.get("tasks")).hasSize(2);
		assertThat(site.get(search + "&after=" + first.get("next").asString()).get("tasks")).hasSize(1);
		assertThat(site.changed("tasks", "action", "cancel-matching", "queue", "search", "argument", "c")).isEqualTo(2);
		assertThat(app.admin().queue("search").ready()).isEqualTo(3);
	}

	@Test
	void idMayHaveAnyPrintableCharacter() {
		for (String id : List.of("a/b", "/..//x/", "50% + ?#&=;,\\ \"é😀", "%2F", " ")) {
			TaskHandle<String> task = app.enqueue(TaskCall.of(Shop::echo, "x").withId(id).withDelay(LATER));
			assertThat(site.get("tasks?id=" + Site.encode(id)).at("/summary/id").asString()).isEqualTo(id);
			assertThat(site.changed("tasks", "action", "cancel", "id", id)).isOne();
			assertThat(task.state()).isEqualTo(TaskState.CANCELLED);
		}
		app.enqueue(TaskCall.of(Shop::echo, "x").withId("orders/é 1.json").withDelay(LATER));
		String path = "tasks/orders/" + Site.encode("é 1.json");
		assertThat(site.get(path).at("/summary/state").asString()).isEqualTo("SCHEDULED");
		assertThat(site.changed(path, "action", "cancel")).isOne();
		assertThat(site.post(path, 409, "action", "cancel").get("error").asString()).endsWith("has ended");
	}

	@Test
	void deadLettersAreListedGroupedReplayedAndDeleted() {
		List<String> ids = IntStream.range(0, 6)
			.mapToObj((i) -> app.enqueue(TaskCall.of(Shop::charge, "card" + i)).id())
			.toList();
		app.awaitDeadLetters(6);
		String path = "queues/default/dead-letters";
		JsonNode page = site.get(path + "?limit=3");
		assertThat(page.at("/deadLetters/0/errorMessage").asString()).startsWith("Declined card");
		assertThat(page.at("/deadLetters/0/trace").asString()).contains("Shop.charge");
		JsonNode last = site.get(path + "?limit=3&after=" + page.get("next").asString());
		assertThat(last.get("deadLetters")).hasSize(3);
		assertThat(last.get("next").isNull()).isTrue();
		assertThat(site.get("queues/default/dead-letter-groups").at("/groups/0/count").asInt()).isEqualTo(6);
		app.bean(Shop.class).mended = true;
		assertThat(site.changed(path, "action", "replay", "id", ids.get(0))).isOne();
		assertThat(app.admin().handle(ids.get(0)).get(Patience.WAIT)).isEqualTo("card0");
		assertThat(site.changed(path, "action", "delete", "ids", ids.get(1) + "\n" + ids.get(2) + "\ngone"))
			.isEqualTo(2);
		assertThat(site.changed(path, "action", "delete", "name", "echo")).isZero();
		assertThat(site.changed(path, "action", "delete", "argument", "card3")).isOne();
		assertThat(site.changed(path, "action", "replay", "all", true)).isEqualTo(2);
	}

	@Test
	void approvalIsListedAndDecided() {
		TaskHandle<String> order = app.enqueue(TaskCall.of(Shop::order, "tea"));
		await().untilAsserted(
				() -> assertThat(site.get("approvals").findValuesAsString("description")).containsExactly("Ship tea"));
		String path = "tasks/" + order.id();
		assertThat(site.get(path).get("steps").findValuesAsString("name")).containsExactly("reserve", "pack", "ship");
		assertThat(site.post(path, 400, "action", "approve", "name", "ship").get("error").asString())
			.isEqualTo("by is required");
		site.changed(path, "action", "approve", "name", "ship", "by", "first");
		site.post(path, 409, "action", "approve", "name", "ship", "by", "first");
		site.changed(path, "action", "reject", "name", "ship", "by", "second", "reason", "No");
		assertThat(order.get(Patience.WAIT)).isEqualTo("REJECTED [first, second]");
	}

	@Test
	void signalIsTextOrJson() {
		TaskHandle<Object> text = app.enqueue(TaskCall.of(Shop::listen));
		TaskHandle<Object> json = app.enqueue(TaskCall.of(Shop::listen));
		site.changed("tasks/" + text.id(), "action", "signal", "name", "paid", "value", "42");
		assertThat(site.post("tasks/" + json.id(), 400, "action", "signal", "name", "paid", "json", "{")
			.get("error")
			.asString()).startsWith("json is not JSON");
		site.post("tasks/" + json.id(), 400, "action", "signal", "name", "paid", "json", "null");
		site.changed("tasks/" + json.id(), "action", "signal", "name", "paid", "json", "{\"sum\": 42}");
		assertThat(text.get(Patience.WAIT)).isEqualTo("42");
		assertThat(json.get(Patience.WAIT)).isEqualTo(Map.of("sum", 42));
	}

	@Test
	void scheduleIsPausedTriggeredAndDeleted() {
		app.admin().schedules().every("eu/report", LATER, TaskCall.of(Shop::echo, "due"));
		site.changed("schedules", "action", "pause", "id", "eu/report");
		assertThat(site.get("schedules").at("/schedules/0/paused").asBoolean()).isTrue();
		site.changed("schedules/eu/report", "action", "resume");
		assertThat(site.get("schedules/eu/report").get("paused").asBoolean()).isFalse();
		String run = site.post("schedules/eu/report", 200, "action", "trigger").get("taskId").asString();
		assertThat(app.admin().handle(run).get(Patience.WAIT)).isEqualTo("due");
		site.changed("schedules/eu/report", "action", "delete");
		for (String action : List.of("pause", "resume", "trigger", "delete")) {
			site.post("schedules/eu/report", 404, "action", action);
		}
	}

	@Test
	void liveWorkerIsListedAndNotCleanedUp() {
		assertThat(site.changed("workers", "action", "cleanup", "staleSeconds", 600)).isZero();
		await().untilAsserted(() -> assertThat(site.get("workers").findValuesAsString("workerId"))
			.containsExactly(app.worker().stats().workerId()));
	}

	@Test
	void wrongInputIsRefusedWithItsCause() {
		Map.of("tasks?limit=0", "limit must be from 1", "tasks?limit=many", "'many'", "tasks?state=BUSY", "'BUSY'",
				"tasks?state=SUCCESS", "only by id", "tasks?after=!", "not a cursor", "tasks?after=~AA",
				"not made by this instance", "queues/a%20b", "'a b'", "queues/default/dead-letters?after=x",
				"dead letter's id", "approvals?after=!", "cursor", "tasks/a?id=b", "not both")
			.forEach((path, cause) -> assertThat(site.get(path, 400).get("error").asString()).contains(cause));
		Map.of("tasks/none", "task 'none'", "queues/none", "queue 'none'", "schedules/none", "schedule 'none'", "none",
				"route 'none'", "ui/none.js", "route 'ui/none.js'")
			.forEach((path, cause) -> assertThat(site.get(path, 404).get("error").asString()).endsWith(cause));
		assertThat(site.post("queues/default", 400).get("error").asString())
			.isEqualTo("action must be one of pause, resume, purge, but is missing");
		assertThat(site.post("tasks", 400, "action", "cancel-matching").get("error").asString())
			.contains("\"all\": true");
		site.post("tasks", 400, "action", "cancel", "name", "echo");
		site.post("queues/default/dead-letters", 400, "action", "delete");
		site.post("queues/default/dead-letters", 404, "action", "delete", "id", "none");
		site.post("queues/none", 404, "action", "pause");
		site.post("tasks/none", 404, "action", "cancel");
		site.post("workers", 400, "action", "cleanup", "staleSeconds", -1);
	}

	@Test
	void filterThatARouteWouldIgnoreIsRefused() {
		app.enqueue(TaskCall.of(Shop::echo, "x").withQueue("kept"));
		assertThat(site.post("queues/kept", 400, "action", "purge", "name", "other").get("error").asString())
			.isEqualTo("This request does not take name. It takes only action");
		site.post("tasks", 400, "action", "cancel-matching", "queue", "kept", "ids", "other");
		assertThat(app.admin().queue("kept").ready()).isOne();
		site.post("queues/kept/dead-letters", 400, "action", "delete", "all", true, "queue", "default");
		site.post("queues/kept/dead-letters", 400, "action", "delete", "ids", "a", "name", "other");
		site.post("workers", 400, "action", "cleanup", "staleSeconds", 600, "id", "other");
		for (String listing : List.of("queues/kept/dead-letters", "approvals", "schedules")) {
			assertThat(site.get(listing + "?errorType=other", 400).get("error").asString())
				.contains("not take errorType");
		}
	}

	@Test
	void misspeltFilterAmongOthersIsRefused() {
		app.enqueue(TaskCall.of(Shop::echo, "x").withQueue("spared"));
		assertThat(site.post("tasks", 400, "action", "cancel-matching", "queue", "spared", "nmae", "other")
			.get("error")
			.asString()).isEqualTo("No action has the field 'nmae'");
		site.post("tasks?nmae=other", 400, "action", "cancel-matching", "queue", "spared");
		site.post("queues/spared/dead-letters", 400, "action", "delete", "all", true, "errortype", "Other");
		assertThat(app.admin().queue("spared").ready()).isOne();
		assertThat(site.changed("tasks?_csrf=token", "action", "cancel-matching", "queue", "spared")).isOne();
	}

	@Test
	void mistypedQueueInASearchIsNotFound() {
		assertThat(site.get("tasks?queue=none", 404).get("error").asString()).endsWith("queue 'none'");
		site.post("tasks", 404, "action", "cancel-matching", "queue", "none");
	}

	@Test
	void parameterCannotReplaceThePathThatSecurityRulesSaw() {
		assertThat(site.get("session?path=workers").propertyNames()).contains("caller");
		assertThat(site.post("workers", 400, "path", "queues,default", "action", "resume").get("error").asString())
			.contains("cleanup");
	}

	@Test
	void formCannotTriggerAnAction() {
		String json = "{\"action\": \"pause\"}";
		for (List<String> form : List.of(List.of("application/x-www-form-urlencoded", "action=pause"),
				List.of("application/x-www-form-urlencoded", ""), List.of("text/plain", json),
				List.of("text/plain", ""),
				List.of("multipart/form-data; boundary=b",
						"--b\r\nContent-Disposition: form-data; name=\"action\"\r\n\r\npause\r\n--b--\r\n"),
				List.of("", json), List.of("", ""))) {
			HttpRequest.Builder request = site.request("queues/default?action=pause")
				.POST(HttpRequest.BodyPublishers.ofString(form.get(1)));
			assertThat(site.send(form.get(0).isEmpty() ? request : request.header("Content-Type", form.get(0)))
				.statusCode()).as("%s", form).isEqualTo(415);
		}
		assertThat(site.get("queues/default?action=pause").get("paused").asBoolean()).isFalse();
	}

	@Test
	void dashboardAndChartLibraryAreServedUnderAStrictPolicy() {
		Map.of("ui", "text/html", "ui/", "text/html", "ui/app.js", "text/javascript", "ui/ui/pages/task.js",
				"text/javascript", "ui/uplot/uPlot.esm.js", "text/javascript", "ui/uplot/uPlot.min.css", "text/css")
			.forEach((path, type) -> {
				HttpResponse<String> response = site.send(site.request(path));
				assertThat(response.statusCode()).as(path).isEqualTo(200);
				assertThat(response.headers().firstValue("Content-Type").orElseThrow()).startsWith(type);
				assertThat(response.headers().firstValue("Content-Security-Policy").orElseThrow())
					.startsWith("default-src 'none'; script-src 'self';")
					.doesNotContain("unsafe");
			});
		HttpResponse<String> other = site.send(HttpRequest.newBuilder(URI.create(site.origin() + "/actuator")));
		assertThat(other.headers().firstValue("Content-Security-Policy")).isEmpty();
	}

	@Test
	void noRouteBlocksAnEventLoop() {
		THREADS.clear();
		site.get("");
		site.get("history");
		site.changed("queues/default", "action", "resume");
		assertThat(THREADS).isNotEmpty()
			.allMatch((name) -> name
				.startsWith((this.stack == WebApplicationType.REACTIVE) ? "boundedElastic" : "http-nio"));
	}

	static class ThreadRecorder implements BeanPostProcessor {

		@Override
		public Object postProcessAfterInitialization(Object bean, String name) {
			if (!(bean instanceof TaskAdmin)) {
				return bean;
			}
			ProxyFactory proxy = new ProxyFactory(bean);
			proxy.addAdvice((MethodBeforeAdvice) (method, arguments, target) -> {
				if (Set.of("declaredTasks", "history", "resumeQueue").contains(method.getName())) {
					THREADS.add(Thread.currentThread().getName());
				}
			});
			return proxy.getProxy();
		}

	}

}
