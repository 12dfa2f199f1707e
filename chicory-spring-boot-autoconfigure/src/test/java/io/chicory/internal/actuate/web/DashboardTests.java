package io.chicory.internal.actuate.web;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.Playwright;
import com.microsoft.playwright.assertions.LocatorAssertions;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import com.microsoft.playwright.options.AriaRole;
import com.microsoft.playwright.options.ColorScheme;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.WebApplicationType;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests the dashboard in Chromium. A script error or a violation of the content security
 * policy fails any test.
 */
@EnabledIfSystemProperty(named = "chromium.binary", matches = ".+",
		disabledReason = "There is no /usr/bin/chromium. Name another with -Pbrowser -Dchromium.binary=PATH")
class DashboardTests {

	private static final String MARKUP = "<i id=mark>a</i>&amp;";

	private static final List<String> PAGES = List.of("", "queues", "queue?name=default", "tasks", "dead-letters",
			"approvals", "schedules", "limits", "workers");

	private static Playwright playwright;

	private static Browser browser;

	@AutoClose
	private final Apps apps = new Apps();

	private final List<String> errors = new ArrayList<>();

	private App app;

	private Page page;

	private String address;

	@BeforeAll
	static void launch() {
		playwright = Playwright
			.create(new Playwright.CreateOptions().setEnv(Map.of("PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD", "1")));
		browser = playwright.chromium()
			.launch(new BrowserType.LaunchOptions().setExecutablePath(Path.of(System.getProperty("chromium.binary"))));
		PlaywrightAssertions.setDefaultAssertionTimeout(TestTimeout.WAIT.toMillis());
	}

	@AfterAll
	static void quit() {
		playwright.close();
	}

	@BeforeEach
	void openTab() {
		this.page = browser.newContext(new Browser.NewContextOptions().setHttpCredentials("operator", "password"))
			.newPage();
		this.page.onPageError(this.errors::add);
		this.page.onConsoleMessage((message) -> {
			if (message.type().equals("error") && !message.text().startsWith("Failed to load resource")) {
				this.errors.add(message.text());
			}
		});
	}

	@AfterEach
	void closeTab() {
		this.page.context().close();
		assertThat(this.errors).isEmpty();
	}

	@Test
	void everyPageShowsMarkupAsTextAndFitsANarrowScreen() {
		start(servlet().set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES));
		fill();
		this.page.setViewportSize(375, 700);
		for (String route : List.of("tasks", "task?id=" + EndpointClient.encode(MARKUP), "task?id=echo",
				"task?id=order", "dead-letter-group?name=charge&errorType=java.lang.IllegalStateException", "approvals",
				"schedules", "limits", "task?id=" + EndpointClient.encode("no" + MARKUP))) {
			visit(route);
			expect("main").containsText(MARKUP);
			expect("#mark").hasCount(0);
			assertFits(route);
		}
		for (String route : List.of("", "queues", "queue?name=default", "dead-letters", "workers")) {
			visit(route);
			assertFits(route);
		}
	}

	@Test
	void readOnlyDashboardOffersNoActionsAndShowsNoValues() {
		start(servlet());
		PAGES.forEach(this::visit);
		visit("dead-letters");
		expect(".empty-state").containsText("No dead letters");
		fill();
		for (String route : Stream.concat(PAGES.stream(), Stream.of("task?id=order")).toList()) {
			visit(route);
			assertThat(this.page.locator("main button").allTextContents()).as(route)
				.isSubsetOf("Open", "Search", "Refresh");
		}
		expect(".timeline").containsText("Hidden");
		expect("main").not().containsText(MARKUP);
		expect("#status").containsText("Read-only");
		visit("tasks");
		expect("input[name=argument]").hasCount(0);
	}

	@Test
	void deadLettersAreReplayedBySelectionAndByGroupAfterAConfirmation() {
		start(servlet().set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES,
				"chicory.worker.heartbeat-interval=100ms"));
		List.of("a", "b", "c").forEach((id) -> this.app.failureOf(TaskCall.of(ShopTasks::charge, id).withId(id)));
		this.app.bean(ShopTasks.class).chargesSucceed = true;
		visit("");
		expect(".plot canvas").hasCount(3);
		expect("[data-key=Failures] strong").hasText("6");
		this.page.locator(".alert").click();
		click("main", "Delete all");
		click("dialog", "Go back");
		this.page.locator("td.col-primary a").click();
		this.page.getByLabel("Select b").check();
		click("main", "Replay 1 selected");
		assertThat(this.app.admin().countDeadLetters("default")).isEqualTo(3);
		click("dialog", "Replay");
		expect("tbody tr").hasCount(2);
		assertThat(this.app.admin().handle("b").get(TestTimeout.WAIT)).isEqualTo("b");
		this.page.goBack();
		click("main", "Replay");
		click("dialog", "Replay");
		expect("#toasts").containsText("Replayed 2 dead letters");
		expect(".empty-state").containsText("No dead letters");
	}

	@Test
	void tasksQueuesAndSchedulesAreMendedFromTheirPages() {
		start(servlet().set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES));
		TaskHandle<Object> listener = this.app.enqueue(TaskCall.of(ShopTasks::listen).withId("a/b ?#%"));
		visit("");
		this.page.keyboard().press("/");
		expect("input[name=id]").isFocused();
		this.page.keyboard().type(listener.id() + "\n");
		click("main", "Send signal");
		this.page.locator("textarea").fill("{");
		click("dialog", "Send");
		expect("dialog .form-error").containsText("not JSON");
		this.page.locator("textarea").fill("[9007199254740993]");
		click("dialog", "Send");
		expect("[data-key=Result]").containsText("9007199254740993");

		TaskHandle<String> late = this.app.enqueue(TaskCall.of(ShopTasks::echo, "x").withDelay(Duration.ofHours(1)));
		visit("task?id=" + late.id());
		click("main", "Cancel task");
		click("dialog", "Cancel task");
		expect(".title .pill").hasText("Cancelled");

		this.app.admin().schedules().every("eu/report", Duration.ofHours(1), TaskCall.of(ShopTasks::echo, "due"));
		visit("schedules");
		click("main", "Pause");
		expect("tbody .pill").hasText("Paused");
		expect("button:focus").hasText("Resume");
		click("main", "Delete");
		click("dialog", "Delete");
		expect(".empty-state").containsText("No schedules");

		this.app.enqueue(TaskCall.of(ShopTasks::echo, "x").withQueue("orphan"));
		visit("queue?name=orphan");
		expect(".title .pill").hasText("No worker");
		click("main", "Purge");
		click("dialog", "Purge queue");
		expect("#toasts").containsText("Cancelled 1 task");
	}

	@Test
	void keyIsPausedAndGivenItsOwnNumbersAndTasksAreMovedAndCorrected() {
		start(servlet().set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES,
				"chicory.limits.serial.total.concurrency=9"));
		visit("limits");
		this.page.getByLabel("Limit key").fill(MARKUP);
		click("main", "Find");
		click("main", "Pause");
		expect("tbody .pill").hasText("Paused");
		this.app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(ShopTasks::export).withLimitKey(MARKUP)));
		this.app.enqueue(TaskCall.of(ShopTasks::export).withDelay(Duration.ofHours(1)));
		click("main", "Edit");
		expect("dialog").containsText(MARKUP);
		this.page.locator("dialog [name=rate]").fill("5");
		click("dialog", "Set numbers");
		expect("dialog .form-error").containsText("period");
		this.page.locator("dialog [name=rate]").fill("");
		this.page.locator("dialog [name=concurrency]").fill("2");
		click("dialog", "Set numbers");
		expect("main").containsText("Its own numbers: 2 at once");
		click("main", "Resume");
		expect("[data-key=total]").containsText("2 / 9");
		click("main", "Reset");
		click("dialog", "Reset");
		expect("main").containsText("2 / 1");
		this.page.locator("td.col-primary a").click();
		expect("input[name=limitKey]").hasValue(MARKUP);
		expect("tbody tr").hasCount(3);

		TaskHandle<String> late = this.app.enqueue(
				TaskCall.of(ShopTasks::refund, BigDecimal.ZERO).withDelay(Duration.ofHours(1)).withFairnessKey(MARKUP));
		visit("task?id=" + late.id());
		expect("[data-key='Fairness key'] a").hasText(MARKUP);
		expect("#mark").hasCount(0);
		click("main", "Reschedule");
		this.page.locator("dialog input").fill("2099-06-15T09:00");
		click("dialog", "Reschedule");
		expect("[data-key=Due] time").hasAttribute("datetime", Pattern.compile("2099-06-1"));
		click("main", "Run now");
		click("main", "Edit and replay");
		expect("textarea").hasValue("[0]");
		this.page.locator("textarea").fill("[9007199254740993]");
		click("dialog", "Replay");
		expect("[data-key=Result]").containsText("9007199254740993");
	}

	@Test
	void searchGoesOnByItselfAndThenOffersToContinue() {
		start(servlet().producerOnly().set(EndpointClient.ALLOW_ACTIONS, EndpointClient.SHOW_VALUES));
		for (int i = 0; i < 55; i++) {
			this.app.tasks().enqueueAll(Collections.nCopies(1_000, TaskCall.of(ShopTasks::echo, "hay")));
		}
		this.app.enqueue(TaskCall.of(ShopTasks::echo, "needle"));
		visit("tasks");
		expect("tbody tr").hasCount(50);
		this.page.getByLabel("Argument").fill("needle");
		click("main", "Search");
		expect(".card-footer").containsText(Pattern.compile("0 tasks so far, of 5\\d,\\d+ looked at"));
		assertThat(this.page.url()).endsWith("#/tasks?argument=needle");
		click("main", "Continue searching");
		expect("tbody").containsText("needle");
		click("main", "Cancel all matching");
		click("dialog", "Cancel tasks");
		expect("#toasts").containsText("Cancelled 1 task");
		assertThat(this.app.admin().queue("default").ready()).isEqualTo(55_000);
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET, csrf-in-session", "SERVLET, csrf-in-cookie", "REACTIVE, csrf-in-session" })
	void approvalRecordsTheSignedInUserUnderCsrfProtection(WebApplicationType stack, String csrf) {
		start(EndpointClient.appBuilder(this.apps, stack, TestSecurity.on(stack))
			.set(EndpointClient.ALLOW_ACTIONS, csrf + "=true"));
		TaskHandle<String> order = this.app.enqueue(TaskCall.of(ShopTasks::order, "tea"));
		visit("approvals");
		click("main", "Reject");
		expect("dialog").containsText("decision of operator");
		click("dialog", "Reject");
		expect(".empty-state").containsText("Nothing to decide");
		assertThat(order.get(TestTimeout.WAIT)).isEqualTo("REJECTED [operator]");
	}

	@ParameterizedTest
	@CsvSource({ "SERVLET, server.servlet.context-path=/app, /app/actuator/chicory",
			"REACTIVE, spring.webflux.base-path=/app, /app/actuator/chicory",
			"SERVLET, management.server.port=0 management.server.address=127.0.0.1 management.server.base-path=/ops, /ops/actuator/chicory",
			"REACTIVE, management.server.port=0 management.server.address=127.0.0.1 management.endpoints.web.base-path=/ management.endpoints.web.path-mapping.chicory=jobs, /jobs" })
	void dashboardWorksWhereverTheEndpointIs(WebApplicationType stack, String properties, String path)
			throws IOException {
		start(EndpointClient.appBuilder(this.apps, stack).set(EndpointClient.ALLOW_ACTIONS).set(properties.split(" ")));
		EndpointClient client = EndpointClient.of(this.app);
		try (PrefixStrippingProxy proxy = new PrefixStrippingProxy(client)) {
			for (String root : List.of(client.origin() + path, proxy.url() + path)) {
				for (String ui : List.of("/ui", "/ui/")) {
					this.app.admin().resumeQueue("default");
					assertThat(this.page.navigate(root + ui).headerValue("Content-Security-Policy"))
						.contains("frame-ancestors 'none'");
					expect(".plot canvas").hasCount(3);
					expect(".sidebar").hasCSS("position", "fixed");
					this.page.locator("tr[data-key=default] td.col-primary a").click();
					click("main", "Pause");
					expect(".title .pill").hasText("Paused");
				}
			}
		}
	}

	@Test
	void outageIsToldAndThePageRecoversUnaided() throws IOException {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared())) {
			start(servlet().producerOnly().set("chicory.broker.redis.url=" + proxy.url()));
			visit("queues");
			proxy.goDown();
			expect(".banner").containsText("Redis");
			expect("tbody").containsText("default");
			this.page.locator("#nav a[href='#/workers']").click();
			expect("main [role=alert]").containsText("Redis does not answer");
			proxy.comeUp();
			expect(".empty-state").containsText("No workers");
			this.app.close();
		}
	}

	@Test
	void themeFollowsTheSystemUntilOneIsChosen() {
		start(servlet().producerOnly());
		this.page.emulateMedia(new Page.EmulateMediaOptions().setColorScheme(ColorScheme.DARK));
		visit("");
		expect("body").hasCSS("background-color", "rgb(14, 16, 24)");
		click("#status", "Theme: Auto");
		this.page.reload();
		expect("body").hasCSS("background-color", "rgb(246, 247, 251)");
	}

	private Apps.Builder servlet() {
		return EndpointClient.appBuilder(this.apps, WebApplicationType.SERVLET);
	}

	private void start(Apps.Builder builder) {
		this.app = builder.start();
		this.address = EndpointClient.of(this.app).origin() + "/actuator/chicory/ui#/";
	}

	private void fill() {
		this.app.run(TaskCall.of(ShopTasks::echo, MARKUP).withId("echo"));
		this.app.failureOf(TaskCall.of(ShopTasks::charge, MARKUP).withId(MARKUP).withHeader("note", MARKUP));
		this.app.enqueue(TaskCall.named(MARKUP).withQueue("orphan"));
		this.app.enqueue(TaskCall.of(ShopTasks::order, MARKUP).withId("order"));
		this.app.tasks().enqueueAll(Collections.nCopies(2, TaskCall.of(ShopTasks::export).withLimitKey(MARKUP)));
		this.app.admin().schedules().cron(MARKUP, "0 0 1 1 *", ZoneId.of("UTC"), TaskCall.of(ShopTasks::echo, "x"));
		await().until(() -> !this.app.admin().approvals(null, 1).isEmpty());
		this.app.bean(ShopTasks.class).latch.awaitCallers(1);
	}

	private void visit(String route) {
		// Emptied first, so that the old page is not mistaken for the new page.
		this.page.evaluate("document.querySelector('main')?.replaceChildren()");
		this.page.navigate(this.address + route);
		this.page.locator("main:has(.card)").waitFor();
	}

	private void assertFits(String route) {
		assertThat(this.page.evaluate("document.documentElement.scrollWidth")).as(route).isEqualTo(375);
	}

	private void click(String within, String label) {
		this.page.locator(within)
			.getByRole(AriaRole.BUTTON, new Locator.GetByRoleOptions().setName(label).setExact(true))
			.click();
	}

	private LocatorAssertions expect(String selector) {
		return PlaywrightAssertions.assertThat(this.page.locator(selector));
	}

}
