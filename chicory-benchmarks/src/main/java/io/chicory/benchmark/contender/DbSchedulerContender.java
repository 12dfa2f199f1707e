package io.chicory.benchmark.contender;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.task.TaskInstance;
import com.github.kagkarlsson.scheduler.task.helper.OneTimeTask;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;

/**
 * Benchmarks db-scheduler on PostgreSQL with its fastest settings: polling that locks and
 * fetches in one statement, and immediate execution of tasks that are due.
 */
final class DbSchedulerContender implements Contender {

	private final PostgresPool database;

	private final OneTimeTask<Order> task;

	private Scheduler scheduler;

	DbSchedulerContender(PostgresPool database, TaskRunTracker tracker) {
		this.database = database;
		this.task = Tasks.oneTime("ship", Order.class)
			.execute((instance, context) -> tracker.recordRun(instance.getData()));
		database.sql.execute(
				"""
						create table scheduled_tasks (task_name text not null, task_instance text not null, task_data bytea,
						  execution_time timestamptz not null, picked boolean not null, picked_by text, last_success timestamptz,
						  last_failure timestamptz, consecutive_failures int, last_heartbeat timestamptz, version bigint not null,
						  priority smallint, primary key (task_name, task_instance));
						create index on scheduled_tasks (execution_time);
						create index on scheduled_tasks (last_heartbeat)
						""");
		this.scheduler = newScheduler();
	}

	private Scheduler newScheduler() {
		return Scheduler.create(this.database.pool, this.task)
			.threads(CONCURRENCY)
			.pollUsingLockAndFetch(1.0, 4.0)
			.pollingInterval(Duration.ofMillis(100))
			.enableImmediateExecution()
			.build();
	}

	@Override
	public void enqueue(Order order, TaskKind kind) {
		this.scheduler.schedule(instanceOf(order), Instant.now());
	}

	@Override
	public void enqueueAll(List<Order> orders, TaskKind kind) {
		this.scheduler.scheduleBatch(orders.stream().<TaskInstance<?>>map(this::instanceOf).toList(), Instant.now());
	}

	private TaskInstance<Order> instanceOf(Order order) {
		return this.task.instance(Integer.toString(order.number()), order);
	}

	@Override
	public long waiting() {
		return this.database.count("scheduled_tasks");
	}

	@Override
	public void startWorker() {
		this.database.sql.execute("analyze scheduled_tasks");
		this.scheduler.start();
	}

	@Override
	public boolean hasAcknowledged(int count) {
		return !this.database.hasRows("select 1 from scheduled_tasks");
	}

	@Override
	public void stopWorker() {
		this.scheduler.stop();
		// A scheduler that has stopped cannot start again.
		this.scheduler = newScheduler();
	}

	@Override
	public void clear() {
		this.database.sql.execute("truncate scheduled_tasks");
	}

	@Override
	public void close() {
		this.database.close();
	}

}
