package io.chicory.internal.actuate.web;

import java.math.BigDecimal;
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
import io.chicory.admin.LimitInfo;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests every route of the {@code chicory} endpoint, with actions allowed and task data
 * shown. The tests share one application, and each uses queues of its own.
 */
@ParameterizedClass
@EnumSource(names = { "SERVLET", "REACTIVE" })
class RouteTests {

	private static final Duration LATER = Duration.ofHours(1);

	private static final Set<String> THREADS = ConcurrentHashMap.newKeySet();

	private static Apps apps;

	private static App app;

	private static EndpointClient client;

	@Parameter
	WebApplicationType stack;

	@BeforeParameterizedClassInvocation
	static void start(WebApplicationType stack) {
		apps = new Apps();
		app = EndpointClient.appBuilder(apps, stack, ThreadRecorder.class)
			.set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES,
					"spring.jackson.property-naming-strategy=SNAKE_CASE")
			.start();
		client = EndpointClient.of(app);
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		apps.close();
	}

	@Test
	void queueIsPausedResumedAndPurged() {
		app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(ShopTasks::echo, "x").withQueue("mail.eu")));
		assertThat(client.postAndCountChanges("queues/mail.eu", "action", "pause")).isOne();
		assertThat(client.postAndCountChanges("queues/mail.eu", "action", "pause")).isZero();
		assertThat(client.get("queues/mail.eu").get("paused").asBoolean()).isTrue();
		assertThat(client.postAndCountChanges("queues/mail.eu", "action", "purge")).isEqualTo(3);
		assertThat(client.postAndCountChanges("queues/mail.eu", "action", "resume")).isOne();
		assertThat(app.admin().queue("mail.eu")).isEqualTo(new QueueInfo("mail.eu", 0, 0, 0, 0, 0, 0, false, 0));
		assertThat(client.get("queues").findValuesAsString("name")).contains("default", "mail.eu");
		assertThat(client.get("queues/mail.eu/history").get("history")).hasSize(360);
	}

	@Test
	void searchIsPagedAndItsMatchesCanBeCancelled() {
		app.tasks()
			.enqueueAll(IntStream.range(0, 5)
				.mapToObj((i) -> TaskCall.of(ShopTasks::echo, (i < 3) ? "a, b" : "c").withQueue("search"))
				.toList());
		String search = "tasks?queue=search&state=PENDING&name=echo&limit=2&argument=a,%20b";
		JsonNode first = client.get(search);
		assertThat(first.get("tasks")).hasSize(2);
		assertThat(client.get(search + "&after=" + first.get("next").asString()).get("tasks")).hasSize(1);
		assertThat(client.postAndCountChanges("tasks", "action", "cancel-matching", "queue", "search", "argument", "c"))
			.isEqualTo(2);
		assertThat(app.admin().queue("search").ready()).isEqualTo(3);
	}

	@Test
	void limitKeyIsChangedPausedAndRestored() {
		String key = "eu/acme & co";
		String route = "limits/serial?key=" + EndpointClient.encode(key);
		assertThat(client.postAndCountChanges("limits/serial", "action", "set-limit", "key", key, "rate", 5, "cost",
				1_000_000_000_000L, "per", "1m"))
			.isOne();
		assertThat(client.postAndCountChanges("limits/serial", "action", "pause-key", "key", key)).isOne();
		assertThat(client.postAndCountChanges("limits/serial", "action", "pause-key", "key", key)).isZero();
		JsonNode limit = client.get(route);
		assertThat(limit.get("concurrency").asInt()).isOne();
		assertThat(limit.at("/keys/0/paused").asBoolean()).isTrue();
		assertThat(limit.at("/keys/0/rule").toString())
			.isEqualTo("{\"rate\":5,\"cost\":1000000000000,\"per\":\"PT1M\",\"concurrency\":null}");
		assertThat(client.get("limits").findValuesAsString("key")).contains(key);
		assertThat(client.postAndCountChanges("limits/serial", "action", "resume-key", "key", key)).isOne();
		assertThat(client.postAndCountChanges("limits/serial", "action", "clear-limit", "key", key)).isOne();
		assertThat(app.admin().limitKey("serial", key)).isEqualTo(new LimitInfo.Key(key, 0, 0, 0, 0));
	}

	@Test
	void badChangeToALimitKeyIsRefusedWithItsCause() {
		client.get("limits/cereal", 404);
		client.post("limits/cereal", 404, "action", "pause-key", "key", "bad");
		assertThat(refusal("limits/serial", "action", "pause-key")).contains("key is required");
		assertThat(refusal("limits/serial", "action", "pause-key", "key", "a\tb")).contains("control character");
		assertThat(refusal("limits/serial", "action", "pause-key", "key", "bad", "per", "1m")).contains("not take per");
		assertThat(refusal("limits/serial", "action", "set-limit", "key", "bad")).contains("must have a rate");
		assertThat(refusal("limits/serial", "action", "set-limit", "key", "bad", "rate", 5)).contains("period");
		assertThat(refusal("limits/serial", "action", "set-limit", "key", "bad", "rate", 1.5)).contains("whole number");
		assertThat(refusal("limits/serial", "action", "set-limit", "key", "bad", "concurrency", 0))
			.contains("pause it");
		assertThat(refusal("limits/serial", "action", "set-limit", "key", "bad", "rate", 5, "per", "soon"))
			.contains("per must be a duration");
		assertThat(app.admin().limitKey("serial", "bad")).isEqualTo(new LimitInfo.Key("bad", 0, 0, 0, 0));
	}

	@Test
	void tasksAreFoundAndCancelledByKey() {
		TaskCall<Void> export = TaskCall.of(ShopTasks::export).withDelay(LATER);
		app.tasks()
			.enqueueAll(List.of(export.withLimitKey("k1").withFairnessKey("k2").withExpiry(LATER),
					export.withLimitKey("k2")));
		JsonNode found = client.get("tasks?limitKey=k1").get("tasks");
		assertThat(found).singleElement()
			.extracting((task) -> List.of(task.get("limitKey").asString(), task.get("fairnessKey").asString(),
					task.get("expiry").asString()))
			.isEqualTo(List.of("k1", "k2", "PT1H"));
		assertThat(client.get("tasks?fairnessKey=k2").get("tasks")).isEqualTo(found);
		assertThat(client.postAndCountChanges("tasks", "action", "cancel-matching", "fairnessKey", "k2")).isOne();
		assertThat(client.postAndCountChanges("tasks", "action", "cancel-matching", "limitKey", "k2")).isOne();
	}

	@Test
	void delayedTaskIsRescheduledAndRunNow() {
		TaskHandle<String> task = app.enqueue(TaskCall.of(ShopTasks::echo, "x").withDelay(LATER));
		String route = "tasks/" + task.id();
		assertThat(refusal(route, "action", "reschedule", "at", "2099-01-31T09:00")).contains("with an offset");
		assertThat(refusal(route, "action", "run-now", "at", "2099-01-31T09:00Z")).contains("not take at");
		assertThat(client.postAndCountChanges(route, "action", "reschedule", "at", "2099-01-31T09:00+01:00")).isOne();
		assertThat(client.get(route).at("/summary/time").asString()).isEqualTo("2099-01-31T08:00:00Z");
		assertThat(client.postAndCountChanges(route, "action", "run-now")).isOne();
		assertThat(task.get(TestTimeout.WAIT)).isEqualTo("x");
		assertThat(client.post(route, 409, "action", "run-now").get("error").asString()).contains("has ended");
		client.post("tasks/nobody", 404, "action", "run-now");
		TaskHandle<String> ready = app.enqueue(TaskCall.of(ShopTasks::echo, "x").withQueue("unmoved"));
		assertThat(client.post("tasks/" + ready.id(), 409, "action", "run-now").get("error").asString())
			.contains("cannot be moved");
	}

	@Test
	void correctedArgumentsKeepEveryDigitAndCannotSetAHeader() {
		String route = "queues/default/dead-letters";
		app.failureOf(
				TaskCall.of(ShopTasks::refund, BigDecimal.ONE.negate()).withId("refund").withHeader("tenant", "acme"));
		for (String arguments : List.of("[1],\"headers\":{\"tenant\":\"other\"}", "{\"amount\":1}", "1", "[1", "")) {
			assertThat(refusal(route, "action", "replay", "id", "refund", "arguments", arguments))
				.contains("text of a JSON array");
		}
		assertThat(refusal(route, "action", "replay", "id", "refund", "arguments", "[true]"))
			.contains("argument 1 (amount)");
		assertThat(refusal(route, "action", "replay", "id", "refund", "arguments", "[1]", "headers", "{}"))
			.contains("'headers'");
		assertThat(refusal(route, "action", "replay", "all", true, "arguments", "[1]"))
			.contains("one dead letter's id");
		assertThat(refusal(route, "action", "delete", "id", "refund", "arguments", "[1]")).contains("action replay");
		client.post(route, 404, "action", "replay", "id", "nobody", "arguments", "[1]");
		assertThat(client.postAndCountChanges(route, "action", "replay", "id", "refund", "arguments",
				" [ 0.12345678901234567890 ]\n"))
			.isOne();
		assertThat(app.admin().handle("refund").get(TestTimeout.WAIT)).isEqualTo("0.12345678901234567890 for acme");
	}

	private static String refusal(String route, Object... fields) {
		return client.post(route, 400, fields).get("error").asString();
	}

	@Test
	void idMayHaveAnyPrintableCharacter() {
		for (String id : List.of("a/b", "/..//x/", "50% + ?#&=;,\\ \"é😀", "%2F", " ")) {
			TaskHandle<String> task = app.enqueue(TaskCall.of(ShopTasks::echo, "x").withId(id).withDelay(LATER));
			assertThat(client.get("tasks?id=" + EndpointClient.encode(id)).at("/summary/id").asString()).isEqualTo(id);
			assertThat(client.postAndCountChanges("tasks", "action", "cancel", "id", id)).isOne();
			assertThat(task.state()).isEqualTo(TaskState.CANCELLED);
		}
		app.enqueue(TaskCall.of(ShopTasks::echo, "x").withId("orders/é 1.json").withDelay(LATER));
		String path = "tasks/orders/" + EndpointClient.encode("é 1.json");
		assertThat(client.get(path).at("/summary/state").asString()).isEqualTo("SCHEDULED");
		assertThat(client.postAndCountChanges(path, "action", "cancel")).isOne();
		assertThat(client.post(path, 409, "action", "cancel").get("error").asString()).endsWith("has ended");
	}

	@Test
	void deadLettersAreListedGroupedReplayedAndDeleted() {
		List<String> ids = IntStream.range(0, 6)
			.mapToObj((i) -> app.enqueue(TaskCall.of(ShopTasks::charge, "card" + i)).id())
			.toList();
		app.awaitDeadLetters(6);
		String path = "queues/default/dead-letters";
		JsonNode page = client.get(path + "?limit=3");
		assertThat(page.at("/deadLetters/0/errorMessage").asString()).startsWith("Declined card");
		assertThat(page.at("/deadLetters/0/trace").asString()).contains("ShopTasks.charge");
		JsonNode last = client.get(path + "?limit=3&after=" + page.get("next").asString());
		assertThat(last.get("deadLetters")).hasSize(3);
		assertThat(last.get("next").isNull()).isTrue();
		assertThat(client.get("queues/default/dead-letter-groups").at("/groups/0/count").asInt()).isEqualTo(6);
		app.bean(ShopTasks.class).chargesSucceed = true;
		assertThat(client.postAndCountChanges(path, "action", "replay", "id", ids.get(0))).isOne();
		assertThat(app.admin().handle(ids.get(0)).get(TestTimeout.WAIT)).isEqualTo("card0");
		assertThat(
				client.postAndCountChanges(path, "action", "delete", "ids", ids.get(1) + "\n" + ids.get(2) + "\ngone"))
			.isEqualTo(2);
		assertThat(client.postAndCountChanges(path, "action", "delete", "name", "echo")).isZero();
		assertThat(client.postAndCountChanges(path, "action", "delete", "argument", "card3")).isOne();
		assertThat(client.postAndCountChanges(path, "action", "replay", "all", true)).isEqualTo(2);
	}

	@Test
	void approvalIsListedAndDecided() {
		TaskHandle<String> order = app.enqueue(TaskCall.of(ShopTasks::order, "tea"));
		await().untilAsserted(() -> assertThat(client.get("approvals").findValuesAsString("description"))
			.containsExactly("Ship tea"));
		String path = "tasks/" + order.id();
		assertThat(client.get(path).get("steps").findValuesAsString("name")).containsExactly("reserve", "pack", "ship");
		assertThat(client.post(path, 400, "action", "approve", "name", "ship").get("error").asString())
			.isEqualTo("by is required");
		client.postAndCountChanges(path, "action", "approve", "name", "ship", "by", "first");
		client.post(path, 409, "action", "approve", "name", "ship", "by", "first");
		client.postAndCountChanges(path, "action", "reject", "name", "ship", "by", "second", "reason", "No");
		assertThat(order.get(TestTimeout.WAIT)).isEqualTo("REJECTED [first, second]");
	}

	@Test
	void signalIsTextOrJson() {
		TaskHandle<Object> text = app.enqueue(TaskCall.of(ShopTasks::listen));
		TaskHandle<Object> json = app.enqueue(TaskCall.of(ShopTasks::listen));
		client.postAndCountChanges("tasks/" + text.id(), "action", "signal", "name", "paid", "value", "42");
		assertThat(client.post("tasks/" + json.id(), 400, "action", "signal", "name", "paid", "json", "{")
			.get("error")
			.asString()).startsWith("json is not JSON");
		client.post("tasks/" + json.id(), 400, "action", "signal", "name", "paid", "json", "null");
		client.postAndCountChanges("tasks/" + json.id(), "action", "signal", "name", "paid", "json", "{\"sum\": 42}");
		assertThat(text.get(TestTimeout.WAIT)).isEqualTo("42");
		assertThat(json.get(TestTimeout.WAIT)).isEqualTo(Map.of("sum", 42));
	}

	@Test
	void scheduleIsPausedTriggeredAndDeleted() {
		app.admin().schedules().every("eu/report", LATER, TaskCall.of(ShopTasks::echo, "due"));
		client.postAndCountChanges("schedules", "action", "pause", "id", "eu/report");
		assertThat(client.get("schedules").at("/schedules/0/paused").asBoolean()).isTrue();
		client.postAndCountChanges("schedules/eu/report", "action", "resume");
		assertThat(client.get("schedules/eu/report").get("paused").asBoolean()).isFalse();
		String run = client.post("schedules/eu/report", 200, "action", "trigger").get("taskId").asString();
		assertThat(app.admin().handle(run).get(TestTimeout.WAIT)).isEqualTo("due");
		client.postAndCountChanges("schedules/eu/report", "action", "delete");
		for (String action : List.of("pause", "resume", "trigger", "delete")) {
			client.post("schedules/eu/report", 404, "action", action);
		}
	}

	@Test
	void liveWorkerIsListedAndNotCleanedUp() {
		assertThat(client.postAndCountChanges("workers", "action", "cleanup", "staleSeconds", 600)).isZero();
		await().untilAsserted(() -> assertThat(client.get("workers").findValuesAsString("workerId"))
			.containsExactly(app.worker().stats().workerId()));
	}

	@Test
	void wrongInputIsRefusedWithItsCause() {
		Map.of("tasks?limit=0", "limit must be from 1", "tasks?limit=many", "'many'", "tasks?state=BUSY", "'BUSY'",
				"tasks?state=SUCCESS", "only by id", "tasks?after=!", "not a cursor", "tasks?after=~AA",
				"not made by this instance", "queues/a%20b", "'a b'", "queues/default/dead-letters?after=x",
				"dead letter's id", "approvals?after=!", "cursor", "tasks/a?id=b", "not both")
			.forEach((path, cause) -> assertThat(client.get(path, 400).get("error").asString()).contains(cause));
		Map.of("tasks/none", "task 'none'", "queues/none", "queue 'none'", "schedules/none", "schedule 'none'", "none",
				"route 'none'", "ui/none.js", "route 'ui/none.js'")
			.forEach((path, cause) -> assertThat(client.get(path, 404).get("error").asString()).endsWith(cause));
		assertThat(client.post("queues/default", 400).get("error").asString())
			.isEqualTo("action must be one of pause, resume, purge, but is missing");
		assertThat(client.post("tasks", 400, "action", "cancel-matching").get("error").asString())
			.contains("\"all\": true");
		client.post("tasks", 400, "action", "cancel", "name", "echo");
		client.post("queues/default/dead-letters", 400, "action", "delete");
		client.post("queues/default/dead-letters", 404, "action", "delete", "id", "none");
		client.post("queues/none", 404, "action", "pause");
		client.post("tasks/none", 404, "action", "cancel");
		client.post("workers", 400, "action", "cleanup", "staleSeconds", -1);
	}

	@Test
	void filterThatARouteWouldIgnoreIsRefused() {
		app.enqueue(TaskCall.of(ShopTasks::echo, "x").withQueue("kept"));
		assertThat(client.post("queues/kept", 400, "action", "purge", "name", "other").get("error").asString())
			.isEqualTo("This request does not take name. It takes only action");
		client.post("tasks", 400, "action", "cancel-matching", "queue", "kept", "ids", "other");
		assertThat(app.admin().queue("kept").ready()).isOne();
		client.post("queues/kept/dead-letters", 400, "action", "delete", "all", true, "queue", "default");
		client.post("queues/kept/dead-letters", 400, "action", "delete", "ids", "a", "name", "other");
		client.post("workers", 400, "action", "cleanup", "staleSeconds", 600, "id", "other");
		for (String listing : List.of("queues/kept/dead-letters", "approvals", "schedules")) {
			assertThat(client.get(listing + "?errorType=other", 400).get("error").asString())
				.contains("not take errorType");
		}
	}

	@Test
	void misspeltFilterAmongOthersIsRefused() {
		app.enqueue(TaskCall.of(ShopTasks::echo, "x").withQueue("spared"));
		assertThat(client.post("tasks", 400, "action", "cancel-matching", "queue", "spared", "nmae", "other")
			.get("error")
			.asString()).isEqualTo("No action has the field 'nmae'");
		client.post("tasks?nmae=other", 400, "action", "cancel-matching", "queue", "spared");
		client.post("queues/spared/dead-letters", 400, "action", "delete", "all", true, "errortype", "Other");
		assertThat(client.post("tasks", 400, "action", "cancel-matching", "queue", "spared", "fairnessKey", null)
			.get("error")
			.asString()).startsWith("fairnessKey must not be null");
		assertThat(client.get("tasks?fairness_key=acme", 400).get("error").asString()).endsWith("Use fairnessKey");
		assertThat(app.admin().queue("spared").ready()).isOne();
		assertThat(client.postAndCountChanges("tasks?_csrf=token", "action", "cancel-matching", "queue", "spared"))
			.isOne();
	}

	@Test
	void mistypedQueueInASearchIsNotFound() {
		assertThat(client.get("tasks?queue=none", 404).get("error").asString()).endsWith("queue 'none'");
		client.post("tasks", 404, "action", "cancel-matching", "queue", "none");
	}

	@Test
	void parameterCannotReplaceThePathThatSecurityRulesSaw() {
		assertThat(client.get("session?path=workers").propertyNames()).contains("caller");
		assertThat(client.post("workers", 400, "path", "queues,default", "action", "resume").get("error").asString())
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
			HttpRequest.Builder request = client.request("queues/default?action=pause")
				.POST(HttpRequest.BodyPublishers.ofString(form.get(1)));
			assertThat(client.send(form.get(0).isEmpty() ? request : request.header("Content-Type", form.get(0)))
				.statusCode()).as("%s", form).isEqualTo(415);
		}
		assertThat(client.get("queues/default?action=pause").get("paused").asBoolean()).isFalse();
	}

	@Test
	void dashboardAndChartLibraryAreServedUnderAStrictPolicy() {
		Map.of("ui", "text/html", "ui/", "text/html", "ui/app.js", "text/javascript", "ui/ui/pages/task.js",
				"text/javascript", "ui/uplot/uPlot.esm.js", "text/javascript", "ui/uplot/uPlot.min.css", "text/css")
			.forEach((path, type) -> {
				HttpResponse<String> response = client.send(client.request(path));
				assertThat(response.statusCode()).as(path).isEqualTo(200);
				assertThat(response.headers().firstValue("Content-Type").orElseThrow()).startsWith(type);
				assertThat(response.headers().firstValue("Content-Security-Policy").orElseThrow())
					.startsWith("default-src 'none'; script-src 'self';")
					.doesNotContain("unsafe");
			});
		HttpResponse<String> other = client.send(HttpRequest.newBuilder(URI.create(client.origin() + "/actuator")));
		assertThat(other.headers().firstValue("Content-Security-Policy")).isEmpty();
	}

	@Test
	void noRouteBlocksAnEventLoop() {
		THREADS.clear();
		client.get("");
		client.get("history");
		client.postAndCountChanges("queues/default", "action", "resume");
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
