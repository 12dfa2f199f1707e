package com.example.manual;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.JdbcTemplateAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.jdbc.Sql;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the example of transactions.md. */
@SpringBootTest
@AutoConfigureTaskTester
@ImportAutoConfiguration({ DataSourceAutoConfiguration.class, JdbcTemplateAutoConfiguration.class,
		DataSourceTransactionManagerAutoConfiguration.class, TransactionAutoConfiguration.class })
@Import(TransactionExampleTests.Users.class)
@Sql(statements = "create table if not exists users (id bigint primary key)")
class TransactionExampleTests {

	@Autowired
	private TaskTester tester;

	@Autowired
	private Users users;

	@Autowired
	private TransactionTemplate transaction;

	@Test
	void callIsHeldBackUntilTheCommit() {
		this.transaction.executeWithoutResult((status) -> {
			this.users.register(1);
			assertThat(this.tester.enqueued()).isEmpty();
		});
		this.tester.assertEnqueued(TaskCall.of(Mailer::remind, 1L));
	}

	@Test
	void rollbackDropsTheCall() {
		this.transaction.executeWithoutResult((status) -> {
			this.users.register(2);
			status.setRollbackOnly();
		});
		assertThat(this.tester.enqueued()).isEmpty();
	}

	static class Users {

		private final JdbcTemplate jdbc;

		private final TaskClient tasks;

		Users(JdbcTemplate jdbc, TaskClient tasks) {
			this.jdbc = jdbc;
			this.tasks = tasks;
		}

		@Transactional
		public void register(long userId) {
			this.jdbc.update("insert into users (id) values (?)", userId);
			this.tasks.enqueue(TaskCall.of(Mailer::remind, userId));
		}

	}

}
