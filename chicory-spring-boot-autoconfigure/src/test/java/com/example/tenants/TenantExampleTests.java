package com.example.tenants;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

import javax.sql.DataSource;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.transaction.annotation.Transactional;

import io.chicory.ChicoryTask;
import io.chicory.DeadLetterListener;
import io.chicory.Recurring;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskInterceptor;
import io.chicory.TaskState;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.EnqueuedTask;
import io.chicory.test.TaskTester;
import io.chicory.testing.TestDatabases;

import static com.example.tenants.Recipe.inRequest;
import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of multi-tenancy.md, and checks what the page says of them. */
@SpringBootTest(
		classes = { Recipe.class, TenantExampleTests.Beans.class, TestDatabases.Jdbc.class,
				TenantExampleTests.Contacts.class, TenantExampleTests.Billing.class, TenantExampleTests.Plans.class,
				TenantExampleTests.Suspensions.class },
		properties = { "chicory.limits.crm.rate=5", "chicory.limits.crm.per=1s", "chicory.limits.crm.total.rate=50",
				"chicory.limits.llm.per=1m", "chicory.limits.llm.total.rate=100" })
@AutoConfigureTaskTester
class TenantExampleTests {

	private final TaskClient tasks;

	private final TaskTester tester;

	private final Crm crm;

	@Autowired
	TenantExampleTests(TaskClient tasks, TaskTester tester, Crm crm) {
		this.tasks = tasks;
		this.tester = tester;
		this.crm = crm;
		crm.served.clear();
	}

	@Test
	void callHasItsTenantAndItsKeys() {
		TaskClient tasks = this.tasks;
		TaskTester tester = this.tester;
		try (var scope = TenantContext.open("acme")) {
			tasks.enqueue(TaskCall.of(Contacts::sync, 42L));
		}
		EnqueuedTask sync = tester.assertEnqueued(TaskCall.of(Contacts::sync, 42L));
		assertThat(sync.headers()).containsEntry("app.tenant", "acme");
		assertThat(sync.limitKey()).isEqualTo("acme");
	}

	@Test
	void callKeepsKeysOfItsOwn() {
		enqueue("acme", 1, TaskCall.of(Contacts::sync, 1L).withLimitKey("account-7").withFairnessKey("imports"));
		this.tester
			.assertEnqueued(TaskCall.of(Contacts::sync, 1L).withLimitKey("account-7").withFairnessKey("imports"));
	}

	@Test
	void quietTenantStartsWithinOneRoundOfTheBusyTenants() {
		enqueue("acme", 50, TaskCall.of(Contacts::export));
		enqueue("bolt", 50, TaskCall.of(Contacts::export));
		enqueue("core", 1, TaskCall.of(Contacts::export));
		this.tester.runUntilIdle();
		assertThat(this.crm.served.subList(0, 3)).containsExactlyInAnyOrder("acme", "bolt", "core");
	}

	@Test
	void tenantsShareAnAllowanceThatIsDeclaredAsATotal() {
		enqueue("acme", 200, TaskCall.of(Contacts::summarise));
		enqueue("bolt", 200, TaskCall.of(Contacts::summarise));
		this.tester.runUntilIdle();
		assertThat(List.of(served("acme"), served("bolt"))).containsExactly(50, 50);
	}

	@Test
	void planRaisesOneTenantsRateUntilItIsCleared(@Autowired Plans plans) {
		plans.change("acme", Plan.PREMIUM);
		plans.change("bolt", Plan.PREMIUM);
		plans.change("bolt", Plan.STANDARD);
		enqueue("acme", 30, TaskCall.of(Contacts::sync, 1L));
		enqueue("bolt", 30, TaskCall.of(Contacts::sync, 1L));
		this.tester.runUntilIdle();
		assertThat(List.of(served("acme"), served("bolt"))).containsExactly(20, 5);
	}

	@Test
	void removedTenantLeavesNoTask(@Autowired Plans plans) {
		enqueue("acme", 3, TaskCall.of(Contacts::sync, 1L));
		enqueue("acme", 3, TaskCall.of(Contacts::export));
		enqueue("bolt", 1, TaskCall.of(Contacts::export));
		plans.remove("acme");
		this.tester.runUntilIdle();
		assertThat(this.crm.served).containsExactly("bolt");
	}

	@Test
	void interceptorSuspendsATenantBySnoozingItsTasks(@Autowired Suspensions suspensions) {
		suspensions.tenants.add("acme");
		enqueue("acme", 1, TaskCall.of(Contacts::export));
		enqueue("bolt", 1, TaskCall.of(Contacts::export));
		this.tester.advance(Duration.ofMinutes(30));
		suspensions.tenants.clear();
		assertThat(this.crm.served).containsExactly("bolt");
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(this.crm.served).containsExactly("bolt", "acme");
	}

	@Test
	void refusalPausesOnlyItsOwnTenant() {
		this.crm.refuseNext.set(true);
		enqueue("acme", 1, TaskCall.of(Contacts::sync, 1L));
		this.tester.runUntilIdle();
		enqueue("acme", 3, TaskCall.of(Contacts::sync, 1L));
		enqueue("bolt", 3, TaskCall.of(Contacts::sync, 1L));
		this.tester.advance(Duration.ofSeconds(19));
		assertThat(this.crm.served).containsExactly("bolt", "bolt", "bolt");
		this.tester.advance(Duration.ofSeconds(2));
		assertThat(served("acme")).isEqualTo(4);
	}

	@Test
	void recurringTaskGivesEachTenantATaskWhoseTransactionUsesThatTenantsDatabase() {
		this.tester.advance(Duration.ofHours(3));
		assertThat(this.tester.enqueued(Billing::invoice))
			.extracting((task) -> task.handle(String.class).get(Duration.ZERO))
			.containsExactly("ACME", "BOLT");
	}

	@Test
	void taskOfADisabledUserBecomesADeadLetterOfWhichItsTenantIsTold(@Autowired InMemoryUserDetailsManager users,
			@Autowired Alerts alerts) {
		users.createUser(User.withUsername("dee").password("{noop}password").disabled(true).build());
		TaskHandle<Void> export = inRequest("acme", "dee", () -> this.tasks.enqueue(TaskCall.of(Contacts::export)));
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(export.state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(this.crm.served).isEmpty();
		assertThat(alerts.sent).containsExactly("acme: Contacts.export has failed");
	}

	@Test
	void anonymousVisitorIsNoUser() {
		inRequest("acme", "ann", () -> {
			SecurityContextHolder.getContext()
				.setAuthentication(new AnonymousAuthenticationToken("key", "anonymousUser",
						AuthorityUtils.createAuthorityList("ROLE_ANONYMOUS")));
			return this.tasks.enqueue(TaskCall.of(Contacts::export));
		});
		assertThat(this.tester.assertEnqueued(TaskCall.of(Contacts::export)).headers()).doesNotContainKey("app.user");
	}

	@Test
	void uniqueKeyThatNamesItsTenantDoesNotDropAnotherTenantsCall() {
		TaskClient tasks = this.tasks;
		for (String tenant : List.of("acme", "bolt", "acme")) {
			try (var scope = TenantContext.open(tenant)) {
				tasks.enqueue(TaskCall.of(Contacts::export).unique(TenantContext.get() + ":contacts"));
			}
		}
		this.tester.runUntilIdle();
		assertThat(this.crm.served).containsExactly("acme", "bolt");
	}

	private void enqueue(String tenant, int count, TaskCall<Void> call) {
		inRequest(tenant, "ann", () -> this.tasks.enqueueAll(Collections.nCopies(count, call)));
	}

	private int served(String tenant) {
		return Collections.frequency(this.crm.served, tenant);
	}

	record Contacts(Crm crm) {

		@ChicoryTask(limit = "crm")
		public void sync(TaskContext task, long contactId) {
			Reply reply = this.crm.push(contactId);
			if (reply.status() == 429) {
				task.retryAndPauseKey(reply.retryAfter());
			}
		}

		@ChicoryTask(limit = "llm")
		public void summarise() {
			this.crm.push(0);
		}

		@ChicoryTask
		public void export() {
			this.crm.push(0);
		}

	}

	static class Billing {

		private final TaskClient tasks;

		private final JdbcTemplate jdbc;

		private final Tenants tenants = () -> List.of("acme", "bolt");

		Billing(TaskClient tasks, JdbcTemplate jdbc) {
			this.tasks = tasks;
			this.jdbc = jdbc;
		}

		@ChicoryTask
		@Recurring(cron = "0 3 * * *")
		public void invoiceEveryTenant() {
			for (String tenant : this.tenants.ids()) {
				try (var scope = TenantContext.open(tenant)) {
					this.tasks.enqueue(TaskCall.of(Billing::invoice));
				}
			}
		}

		@ChicoryTask
		@Transactional
		public String invoice() {
			return this.jdbc.queryForObject("select database()", String.class);
		}

	}

	/** Snoozes the tasks of the tenants that are suspended. */
	static class Suspensions implements TaskInterceptor {

		final Set<String> tenants = ConcurrentHashMap.newKeySet();

		@Override
		public Object intercept(TaskContext task, Invocation invocation) throws Throwable {
			if (this.tenants.contains(task.headers().getOrDefault("app.tenant", ""))) {
				task.snooze(Duration.ofMinutes(1));
			}
			return invocation.proceed();
		}

	}

	record Plans(TaskAdmin admin) {

		public void remove(String tenant) {
			TaskQuery query = TaskQuery.all().withFairnessKey(tenant);
			this.admin.cancelTasks(query, (count) -> {
			});
			this.admin.deleteDeadLetters(query, (count) -> {
			});
			this.admin.clearLimit("crm", tenant);
		}

		public void change(String tenant, Plan plan) {
			if (plan == Plan.PREMIUM) {
				this.admin.setLimit("crm", tenant, LimitRule.ofRate(20));
			}
			else {
				this.admin.clearLimit("crm", tenant);
			}
		}

	}

	enum Plan {

		STANDARD, PREMIUM

	}

	interface Tenants {

		List<String> ids();

	}

	record Reply(int status, Duration retryAfter) {
	}

	/** Fakes a service that notes whom it serves, and can answer with HTTP 429. */
	static class Crm {

		final AtomicBoolean refuseNext = new AtomicBoolean();

		final List<String> served = new CopyOnWriteArrayList<>();

		Reply push(long contactId) {
			if (this.refuseNext.getAndSet(false)) {
				return new Reply(429, Duration.ofSeconds(20));
			}
			this.served.add(TenantContext.get());
			return new Reply(200, Duration.ZERO);
		}

	}

	static class Alerts {

		final List<String> sent = new CopyOnWriteArrayList<>();

		void send(String tenant, String text) {
			this.sent.add(tenant + ": " + text);
		}

	}

	static class Beans {

		@Bean
		Crm crm() {
			return new Crm();
		}

		@Bean
		Alerts alerts() {
			return new Alerts();
		}

		@Bean
		DeadLetterListener tellTheTenant(TaskAdmin admin, Alerts alerts) {
			return (event) -> admin.task(event.taskId())
				.map((task) -> task.headers().get("app.tenant"))
				.ifPresent((tenant) -> alerts.send(tenant, event.taskName() + " has failed"));
		}

		@Bean
		DataSource dataSource() {
			AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
				@Override
				protected Object determineCurrentLookupKey() {
					return TenantContext.get();
				}
			};
			router.setTargetDataSources(Map.of("acme", new DriverManagerDataSource("jdbc:h2:mem:acme"), "bolt",
					new DriverManagerDataSource("jdbc:h2:mem:bolt")));
			return router;
		}

	}

}
