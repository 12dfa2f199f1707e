package io.chicory.benchmark.contender;

import java.util.List;

import org.jobrunr.configuration.JobRunr;
import org.jobrunr.jobs.lambdas.JobRequest;
import org.jobrunr.jobs.lambdas.JobRequestHandler;
import org.jobrunr.scheduling.JobRequestScheduler;
import org.jobrunr.server.BackgroundJobServerConfiguration;
import org.jobrunr.server.JobActivator;
import org.jobrunr.storage.sql.common.SqlStorageProviderFactory;

/**
 * Benchmarks JobRunr's free edition on PostgreSQL, at its shortest poll interval. It uses
 * job requests, which spare JobRunr the analysis of a lambda.
 */
final class JobRunrContender implements Contender {

	private static final int MIN_POLL_SECONDS = 5;

	private final PostgresPool database;

	private final JobRequestScheduler scheduler;

	JobRunrContender(PostgresPool database, TaskRunTracker tracker) {
		this.database = database;
		Shipper shipper = new Shipper(tracker);
		this.scheduler = JobRunr.configure().useJobActivator(new JobActivator() {
			@Override
			public <T> T activateJob(Class<T> type) {
				return type.cast(shipper);
			}
		})
			.useStorageProvider(SqlStorageProviderFactory.using(database.pool))
			.useBackgroundJobServer(BackgroundJobServerConfiguration.usingStandardBackgroundJobServerConfiguration()
				.andWorkerCount(CONCURRENCY)
				.andPollIntervalInSeconds(MIN_POLL_SECONDS), false)
			.initialize()
			.getJobRequestScheduler();
	}

	@Override
	public void enqueue(Order order, TaskKind kind) {
		this.scheduler.enqueue(new Ship(order));
	}

	@Override
	public void enqueueAll(List<Order> orders, TaskKind kind) {
		this.scheduler.enqueue(orders.stream().map(Ship::new));
	}

	@Override
	public long waiting() {
		return this.database.count("jobrunr_jobs");
	}

	@Override
	public void startWorker() {
		this.database.sql.execute("analyze jobrunr_jobs");
		JobRunr.getBackgroundJobServer().start();
	}

	@Override
	public boolean hasAcknowledged(int count) {
		return !this.database.hasRows("select 1 from jobrunr_jobs where state in ('ENQUEUED', 'PROCESSING')");
	}

	@Override
	public void stopWorker() {
		JobRunr.getBackgroundJobServer().stop();
	}

	@Override
	public void clear() {
		this.database.sql.execute("truncate jobrunr_jobs");
	}

	@Override
	public void close() {
		JobRunr.destroy();
		this.database.close();
	}

	/**
	 * Asks JobRunr to run the benchmark's task.
	 *
	 * @param order the task's argument
	 */
	public record Ship(Order order) implements JobRequest {

		@Override
		public Class<Shipper> getJobRequestHandler() {
			return Shipper.class;
		}

	}

	/** Handles a {@link Ship} request by recording that it ran. */
	public static final class Shipper implements JobRequestHandler<Ship> {

		private final TaskRunTracker tracker;

		Shipper(TaskRunTracker tracker) {
			this.tracker = tracker;
		}

		@Override
		public void run(Ship job) {
			this.tracker.recordRun(job.order());
		}

	}

}
