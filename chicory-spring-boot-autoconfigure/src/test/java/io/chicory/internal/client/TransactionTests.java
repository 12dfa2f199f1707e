package io.chicory.internal.client;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.JdbcTemplateAutoConfiguration;
import org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.event.TransactionalEventListener;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryException;
import io.chicory.ChicoryTask;
import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.TaskCancelledException;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests that tasks enqueued in a Spring transaction are sent after its commit, and never
 * after a rollback.
 */
class TransactionTests {

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private final App app = this.apps.with(Database.class, Orders.class)
		.set("chicory.broker.redis.url=" + this.proxy.url())
		.start();

	private final TransactionTemplate transactions = transactions(TransactionDefinition.PROPAGATION_REQUIRED);

	private TransactionTemplate transactions(int propagation) {
		return new TransactionTemplate(this.app.bean(PlatformTransactionManager.class),
				new DefaultTransactionDefinition(propagation));
	}

	private TaskHandle<Integer> enqueue(String id) {
		return this.app.enqueue(TaskCall.of(Orders::count).withId(id));
	}

	private TaskState storedState(String id) {
		return this.app.tasks().handle(id, Object.class).state();
	}

	@Test
	void taskIsSentAfterTheCommitAndSeesItsRows() {
		TaskHandle<Integer> handle = this.transactions.execute((status) -> {
			this.app.bean(JdbcTemplate.class).update("insert into orders values (1)");
			TaskHandle<Integer> held = enqueue("a");
			assertThat(storedState("a")).isEqualTo(TaskState.UNKNOWN);
			return held;
		});
		assertThat(handle.get(TestTimeout.WAIT)).isOne();
	}

	@Test
	void rollbackSendsNothing() {
		TaskHandle<Integer> handle = this.transactions.execute((status) -> {
			status.setRollbackOnly();
			return enqueue("a");
		});
		assertThat(storedState("a")).isEqualTo(TaskState.UNKNOWN);
		assertThatExceptionOfType(TaskCancelledException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.withMessageContaining("rolled back");
	}

	@Test
	void waitingInsideTheTransactionIsRefused() {
		this.transactions.executeWithoutResult((status) -> {
			TaskHandle<Integer> handle = enqueue("a");
			assertThatExceptionOfType(ChicoryException.class).isThrownBy(() -> handle.get(Duration.ofDays(1)))
				.withMessageContaining("Wait after the commit");
			assertThatExceptionOfType(ChicoryException.class)
				.isThrownBy(() -> handle.toFuture().thenApply(String::valueOf).join())
				.withMessageContaining("Wait after the commit");
		});
	}

	@Test
	void innerTransactionDecidesForItsOwnCalls() {
		this.transactions.executeWithoutResult((outer) -> {
			enqueue("outer");
			assertThat(transactions(TransactionDefinition.PROPAGATION_REQUIRES_NEW).execute((inner) -> enqueue("inner"))
				.get(TestTimeout.WAIT)).isZero();
			outer.setRollbackOnly();
		});
		assertThat(storedState("outer")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void rollbackToASavepointAndCancellingWithdrawSingleCalls() {
		TaskHandle<Integer> kept = this.transactions.execute((outer) -> {
			TaskHandle<Integer> first = enqueue("kept");
			transactions(TransactionDefinition.PROPAGATION_NESTED).executeWithoutResult((nested) -> {
				enqueue("nested");
				nested.setRollbackOnly();
			});
			assertThat(enqueue("cancelled").cancel()).isTrue();
			return first;
		});
		assertThat(kept.get(TestTimeout.WAIT)).isZero();
		assertThat(Stream.of("nested", "cancelled").map(this::storedState)).containsOnly(TaskState.UNKNOWN);
	}

	@Test
	void afterCommitListenerCanEnqueue() {
		this.transactions.executeWithoutResult((status) -> this.app.context().publishEvent(new Placed("alone")));
		this.transactions.executeWithoutResult((status) -> {
			this.app.context().publishEvent(new Placed("between"));
			enqueue("own");
			this.app.context().publishEvent(new Placed("last"));
		});
		assertThat(Stream.of("alone", "between", "own", "last").map(this::storedState))
			.doesNotContain(TaskState.UNKNOWN);
	}

	@Test
	void commitThrowsIfRedisIsDownButNotBeforeTheApplicationsOwnCallbacks() {
		this.proxy.goDown();
		AtomicBoolean called = new AtomicBoolean();
		assertThatExceptionOfType(EnqueueException.class)
			.isThrownBy(() -> this.transactions.executeWithoutResult((status) -> {
				enqueue("a");
				TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
					@Override
					public void afterCommit() {
						called.set(true);
					}
				});
			}))
			.matches((ex) -> ex.getTaskId().equals("a"));
		assertThat(called).isTrue();
	}

	@Configuration(proxyBeanMethods = false)
	@ImportAutoConfiguration({ DataSourceAutoConfiguration.class, DataSourceTransactionManagerAutoConfiguration.class,
			JdbcTemplateAutoConfiguration.class, TransactionAutoConfiguration.class })
	static class Database {

	}

	static class Orders {

		private final JdbcTemplate jdbc;

		private final TaskClient tasks;

		Orders(JdbcTemplate jdbc, TaskClient tasks) {
			this.jdbc = jdbc;
			this.tasks = tasks;
			jdbc.execute("create table orders (id int)");
		}

		@ChicoryTask
		int count() {
			return this.jdbc.queryForObject("select count(*) from orders", Integer.class);
		}

		@TransactionalEventListener
		void onPlaced(Placed placed) {
			this.tasks.enqueue(TaskCall.of(Orders::count).withId(placed.id()));
		}

	}

	record Placed(String id) {
	}

}
