package io.chicory.internal.scan;

import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

import org.springframework.aop.support.AopUtils;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.util.Assert;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

/**
 * Tests that a transactional task keeps its name and runs inside its transaction, behind
 * both class-based and JDK proxies.
 */
class ProxiedTaskTests {

	@AutoClose("shutdown")
	private final EmbeddedDatabase database = new EmbeddedDatabaseBuilder().setType(EmbeddedDatabaseType.H2)
		.generateUniqueName(true)
		.build();

	@AutoClose
	private final Apps apps = new Apps();

	static Stream<Arguments> proxies() {
		return Stream.of(ClassProxies.class, JdkProxies.class)
			.flatMap((proxies) -> Stream.of(Arguments.of(proxies, Orders.class, "Orders.handle"),
					Arguments.of(proxies, Refunds.class, "AnnotatedHandler.handle")));
	}

	@ParameterizedTest
	@MethodSource("proxies")
	void transactionalTaskSurvivesARestartAndRollsBackOnThrow(Class<?> proxies, Class<?> bean, String name) {
		JdbcTemplate jdbc = new JdbcTemplate(this.database);
		jdbc.execute("create table orders (id bigint)");
		try (App before = application(proxies, bean).producerOnly().start()) {
			for (long id : new long[] { 1, -1 }) {
				TaskCall<Purchase> call = (bean == Orders.class) ? TaskCall.of(Orders::handle, new Purchase(id))
						: TaskCall.of(AnnotatedHandler<Purchase>::handle, new Purchase(id));
				before.enqueue(call.withId("order" + id));
			}
		}
		App after = application(proxies, bean).start();
		assertThat(AopUtils.isJdkDynamicProxy(after.bean(Handler.class))).isEqualTo(proxies == JdkProxies.class);
		assertThat(after.admin().declaredTasks()).extracting(TaskInfo::name).containsExactly(name);
		assertThat(after.tasks().handle("order1", Purchase.class).get(TestTimeout.WAIT)).isEqualTo(new Purchase(1));
		assertThat(after.awaitDeadLetters(1))
			.extracting(DeadLetter::taskId, DeadLetter::taskName, DeadLetter::errorType, DeadLetter::errorMessage)
			.containsExactly(tuple("order-1", name, "java.lang.IllegalStateException", "negative"));
		assertThat(jdbc.queryForList("select id from orders", Long.class)).containsExactly(1L);
	}

	private Apps.Builder application(Class<?>... beans) {
		return this.apps.with(beans).customize((builder) -> builder.initializers((context) -> {
			context.getBeanFactory().registerSingleton("jdbc", new JdbcTemplate(this.database));
			context.getBeanFactory().registerSingleton("transactions", new DataSourceTransactionManager(this.database));
		}));
	}

	private static Purchase insert(JdbcTemplate jdbc, Purchase purchase) {
		jdbc.update("insert into orders values (?)", purchase.id());
		Assert.state(purchase.id() > 0, "negative");
		return purchase;
	}

	record Purchase(long id) {
	}

	@EnableTransactionManagement(proxyTargetClass = true)
	static class ClassProxies {

	}

	@EnableTransactionManagement
	static class JdkProxies {

	}

	interface Handler<T> {

		T handle(T value);

	}

	interface AnnotatedHandler<T> extends Handler<T> {

		@Override
		@ChicoryTask
		T handle(T value);

	}

	static class Orders implements Handler<Purchase> {

		private final JdbcTemplate jdbc;

		Orders(JdbcTemplate jdbc) {
			this.jdbc = jdbc;
		}

		@Override
		@ChicoryTask
		@Transactional
		public Purchase handle(Purchase purchase) {
			return insert(this.jdbc, purchase);
		}

	}

	static class Refunds implements AnnotatedHandler<Purchase> {

		private final JdbcTemplate jdbc;

		Refunds(JdbcTemplate jdbc) {
			this.jdbc = jdbc;
		}

		@Override
		@Transactional
		public Purchase handle(Purchase purchase) {
			return insert(this.jdbc, purchase);
		}

	}

}
