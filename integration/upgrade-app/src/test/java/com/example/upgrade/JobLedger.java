package com.example.upgrade;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

import com.example.upgrade.Deployment.Event;

import static com.example.upgrade.Instance.await;
import static org.assertj.core.api.Assertions.assertThat;

/**
 * Enqueues {@link Jobs} for a test, and works out from the {@link EventLog} when and
 * where each of them ran.
 */
final class JobLedger {

	private final Deployment deployment;

	private final List<Job> enqueued = new ArrayList<>();

	private final List<Instant> kills = new ArrayList<>();

	private int nextNumber;

	JobLedger(Deployment deployment) {
		this.deployment = deployment;
	}

	/** Enqueues so many jobs for each kind and key, with the kinds and keys in turn. */
	List<Job> enqueue(Instance producer, int count, List<String> kinds, String... keys) {
		List<Job> jobs = new ArrayList<>();
		for (int i = 0; i < count; i++) {
			for (String kind : kinds) {
				for (String key : keys) {
					jobs.add(new Job(kind, key, this.nextNumber++));
				}
			}
		}
		producer.post("/jobs?ids=" + jobs.stream().map(Job::id).collect(Collectors.joining(",")));
		this.enqueued.addAll(jobs);
		return jobs;
	}

	List<Job> enqueued() {
		return this.enqueued;
	}

	/** Cancels a job that has not started, which therefore is not expected to run. */
	void cancelWaiting(Instance instance, Job job) {
		assertThat(instance.post("/tasks/" + job.id() + "/cancel")).isEqualTo("true");
		this.enqueued.remove(job);
	}

	/** Kills an instance, which ends the runs that it has begun. */
	void kill(Instance instance) {
		instance.kill();
		this.kills.add(Instant.now());
	}

	void awaitRunning(int count) {
		await().until(() -> runs().stream().filter((run) -> run.end().equals(Instant.MAX)).count() >= count);
	}

	/** Returns the runs of jobs in the order in which they started. */
	List<Run> runs() {
		Map<String, List<Event>> events = this.deployment.events()
			.stream()
			.collect(Collectors.groupingBy(Event::subject));
		List<Run> runs = new ArrayList<>();
		for (Job job : this.enqueued) {
			List<Event> ofJob = events.getOrDefault(job.id(), List.of());
			for (int i = 0; i < ofJob.size(); i++) {
				Event event = ofJob.get(i);
				if (event.kind().equals("attempt")) {
					boolean ended = i + 1 < ofJob.size() && ofJob.get(i + 1).kind().equals("ended");
					Instant end = ended ? ofJob.get(i + 1).time()
							: this.kills.stream().filter(event.time()::isBefore).findFirst().orElse(Instant.MAX);
					runs.add(new Run(job, event.release(), event.time(), end, ended));
				}
			}
		}
		runs.sort(Comparator.comparing(Run::start));
		return runs;
	}

	List<Run> runs(Predicate<Job> filter) {
		return runs().stream().filter((run) -> filter.test(run.job())).toList();
	}

	List<Run> runs(String kind, String key) {
		return runs((job) -> job.kind().equals(kind) && job.key().equals(key));
	}

	static int mostAtOnce(List<Run> runs) {
		return runs.stream()
			.map(Run::start)
			.mapToInt((time) -> (int) runs.stream()
				.filter((run) -> !run.start().isAfter(time) && run.end().isAfter(time))
				.count())
			.max()
			.orElse(0);
	}

	/** Returns the most that the runs which started in any one window weigh together. */
	static int mostWithin(Duration window, List<Run> runs, ToIntFunction<Job> weight) {
		return runs.stream()
			.map(Run::start)
			.mapToInt((from) -> runs.stream()
				.filter((run) -> !run.start().isBefore(from) && run.start().isBefore(from.plus(window)))
				.map(Run::job)
				.mapToInt(weight)
				.sum())
			.max()
			.orElse(0);
	}

	/**
	 * Describes one attempt of a job.
	 *
	 * @param end when the method ended or its instance was killed, or {@link Instant#MAX}
	 * @param ended whether the method ended
	 */
	record Run(Job job, String release, Instant start, Instant end, boolean ended) {
	}

}
