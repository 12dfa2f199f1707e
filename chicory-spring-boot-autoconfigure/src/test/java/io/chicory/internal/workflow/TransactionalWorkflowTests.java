package io.chicory.internal.workflow;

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
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks what a suspension does to a transactional task's database changes. */
class TransactionalWorkflowTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void suspensionRollsBackTheTransactionButNotTheJournal() {
		App app = this.apps.start(Database.class, Orders.class, BasicTasks.class);
		TaskHandle<Void> handle = app.enqueue(TaskCall.of(Orders::place));
		InlineWorkflows.awaitState(handle, TaskState.WAITING);
		handle.signal("go", "on");
		handle.get(TestTimeout.WAIT);
		assertThat(app.bean(JdbcTemplate.class).queryForList("select line from orders", String.class))
			.containsExactly("own transaction", "outside a step");
		assertThat(app.tasks().handle("dropped", Object.class).state()).isEqualTo(TaskState.UNKNOWN);
	}

	@Configuration(proxyBeanMethods = false)
	@ImportAutoConfiguration({ DataSourceAutoConfiguration.class, DataSourceTransactionManagerAutoConfiguration.class,
			JdbcTemplateAutoConfiguration.class, TransactionAutoConfiguration.class })
	static class Database {

	}

	static class Orders {

		private final JdbcTemplate jdbc;

		private final TaskClient tasks;

		private final TransactionTemplate own;

		Orders(JdbcTemplate jdbc, TaskClient tasks, PlatformTransactionManager transactions) {
			this.jdbc = jdbc;
			this.tasks = tasks;
			this.own = new TransactionTemplate(transactions,
					new DefaultTransactionDefinition(TransactionDefinition.PROPAGATION_REQUIRES_NEW));
			jdbc.execute("create table orders (line varchar(99))");
		}

		@ChicoryTask
		@Transactional
		void place(TaskContext task) {
			task.step("kept", () -> this.own.executeWithoutResult((status) -> insert("own transaction")));
			task.step("rolled back", () -> insert("the task's transaction"));
			task.step("enqueue", () -> this.tasks.enqueue(TaskCall.of(BasicTasks::echo, "a").withId("dropped")));
			insert("outside a step");
			WorkflowFixture.signal(task);
		}

		private void insert(String line) {
			this.jdbc.update("insert into orders values (?)", line);
		}

	}

}
