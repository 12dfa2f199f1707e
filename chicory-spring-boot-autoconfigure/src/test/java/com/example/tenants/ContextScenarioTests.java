package com.example.tenants;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.MDC;

import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.annotation.Order;
import org.springframework.scheduling.annotation.Async;
import org.springframework.security.access.prepost.PreAuthorize;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskInterceptor;
import io.chicory.TaskSchedules;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static com.example.tenants.Recipe.inRequest;
import static com.example.tenants.Recipe.whoAmI;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the recipe of multi-tenancy.md gives every attempt its own tenant and user,
 * while several busy tenants share the threads of several workers.
 */
class ContextScenarioTests {

	private static final Map<String, String> USERS = Map.of("acme", "ann", "bolt", "bob", "core", "cy");

	private static final String NOBODY = "null/null";

	private static final String KEY = "MDEyMzQ1Njc4OWFiY2RlZmdoaWprbG1ub3BxcnN0dXY=";

	private static final int ORDERS = 8;

	@AutoClose
	private final Apps apps = new Apps();

	private final Sightings sightings = new Sightings();

	@ParameterizedTest
	@CsvSource({ "redis, 3, false", "redis, 2, true", "memory, 1, false" })
	void tenantAndUserReachEveryAttemptAndNeverTheNextTaskOnTheThread(String broker, int workers, boolean encrypted) {
		App app = IntStream.range(0, workers).mapToObj((i) -> startWorker(broker, encrypted)).toList().get(0);
		TaskSchedules schedules = app.bean(TaskSchedules.class);
		List<TaskHandle<?>> handles = new ArrayList<>();
		USERS.forEach((tenant, user) -> inRequest(tenant, user, () -> {
			String who = whoAmI();
			schedules.every("hourly-" + tenant, Duration.ofHours(1), TaskCall.of(Orders::note, "triggered", who));
			schedules.every("often-" + tenant, Duration.ofSeconds(1), TaskCall.of(Orders::note, "scheduled", who));
			return app.enqueue(TaskCall.of(Orders::failAtFirst, who));
		}));
		for (int i = 0; i < ORDERS; i++) {
			USERS.forEach((tenant, user) -> {
				handles.add(inRequest(tenant, user, () -> app.enqueue(TaskCall.of(Orders::fulfil, whoAmI()))));
				handles.add(app.enqueue(TaskCall.of(Orders::note, "anonymous", NOBODY)));
			});
		}
		inRequest("operator", "root", () -> {
			USERS.keySet().forEach((tenant) -> handles.add(schedules.trigger("hourly-" + tenant)));
			app.awaitDeadLetters(USERS.size())
				.forEach((dead) -> app.admin().replayDeadLetter("default", dead.id(), true));
			return handles.add(schedules.trigger("Orders.sweep"));
		});
		handles.forEach((handle) -> handle.get(TestTimeout.WAIT));

		List<String> expected = new ArrayList<>(List.of("anonymous " + NOBODY, "recurring " + NOBODY));
		for (String place : List.of("start", "retried", "snoozed", "child", "limited", "grandchild", "async", "resumed",
				"enqueued", "replayed", "scheduled", "triggered")) {
			USERS.forEach((tenant, user) -> expected.add(place + " " + tenant + "/" + user));
		}
		await().untilAsserted(() -> assertThat(this.sightings.places).containsExactlyInAnyOrderElementsOf(expected));
		assertThat(this.sightings.faults).isEmpty();
	}

	private App startWorker(String broker, boolean encrypted) {
		return this.apps.with(Recipe.class, Orders.class, LeakDetection.class)
			.customize((application) -> application.initializers((context) -> ((GenericApplicationContext) context)
				.registerBean(Sightings.class, () -> this.sightings)))
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=2", "chicory.tracing.mdc-keys=tenant",
					"chicory.limits.crm.concurrency=2", "spring.task.execution.pool.core-size=1")
			.set(encrypted ? new String[] { "chicory.encryption.keys=" + KEY } : new String[0])
			.start();
	}

	/** Collects, from all workers, where each tenant and user was seen. */
	static class Sightings {

		final Set<String> places = ConcurrentHashMap.newKeySet();

		final List<String> faults = new CopyOnWriteArrayList<>();

		private final Set<String> passed = ConcurrentHashMap.newKeySet();

		void see(String place, String expected) {
			this.places.add(place + " " + expected);
			expect(place, expected, whoAmI());
		}

		void expect(String place, String expected, String actual) {
			if (!expected.equals(actual)) {
				this.faults.add(place + " had " + actual + " in place of " + expected);
			}
		}

		boolean isFirstTime(TaskContext task) {
			return this.passed.add(task.id());
		}

	}

	static class LeakDetection {

		// The recipe's interceptors would hide what an earlier task had left behind.
		@Bean
		@Order(0)
		TaskInterceptor outermost(Sightings sightings) {
			return (task, invocation) -> {
				sightings.expect("the thread before " + task.name(), NOBODY, whoAmI());
				return invocation.proceed();
			};
		}

	}

	/** Declares tasks that are each told, in an argument, whose they should be. */
	static class Orders {

		private final Sightings sightings;

		private final TaskClient tasks;

		Orders(Sightings sightings, TaskClient tasks) {
			this.sightings = sightings;
			this.tasks = tasks;
		}

		@ChicoryTask
		@PreAuthorize("hasRole('STAFF')")
		public void fulfil(TaskContext task, String who) {
			if (task.retries() == 0) {
				this.sightings.see("start", who);
				throw new IllegalStateException("Not yet");
			}
			if (this.sightings.isFirstTime(task)) {
				this.sightings.see("retried", who);
				task.snooze(Duration.ofMillis(5));
			}
			this.sightings.see("snoozed", who);
			task.callAll("children", List.of(TaskCall.of(Orders::note, "child", who), TaskCall.of(Orders::limited, who),
					TaskCall.of(Orders::async, who)));
			task.sleep("pause", Duration.ofMillis(5));
			this.sightings.see("resumed", who);
			this.tasks.enqueue(TaskCall.of(Orders::note, "enqueued", who));
		}

		@ChicoryTask(limit = "crm")
		public void limited(TaskContext task, String who) {
			this.sightings.see("limited", who);
			task.call("child", TaskCall.of(Orders::note, "grandchild", who));
		}

		@Async
		@ChicoryTask
		public CompletableFuture<Void> async(String who) {
			this.sightings.see("async", who);
			return CompletableFuture.completedFuture(null);
		}

		@ChicoryTask(retry = @Retry(maxRetries = 0))
		public void failAtFirst(TaskContext task, String who) {
			if (this.sightings.isFirstTime(task)) {
				throw new IllegalStateException("Broken");
			}
			this.sightings.see("replayed", who);
		}

		@ChicoryTask
		public void note(String place, String who) {
			this.sightings.see(place, who);
			this.sightings.expect("the MDC of " + place, who.split("/")[0], String.valueOf(MDC.get("tenant")));
		}

		@ChicoryTask(name = "Orders.sweep")
		@Recurring(cron = "@yearly")
		public void sweep() {
			this.sightings.see("recurring", NOBODY);
		}

	}

}
