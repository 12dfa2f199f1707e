package com.example.upgrade;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.chicory.ChicoryWorker;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;

/** Enqueues {@link Jobs}, and lets a test decide which instance runs them. */
@RestController
@RequestMapping("/jobs")
class JobController {

	private final TaskClient tasks;

	private final TaskAdmin admin;

	private final ChicoryWorker worker;

	private final Jobs jobs;

	JobController(TaskClient tasks, TaskAdmin admin, ChicoryWorker worker, Jobs jobs) {
		this.tasks = tasks;
		this.admin = admin;
		this.worker = worker;
		this.jobs = jobs;
	}

	@PostMapping
	public void enqueue(@RequestParam List<String> ids) {
		this.tasks.enqueueAll(ids.stream().<TaskCall<?>>map((id) -> callOf(Job.withId(id)).withId(id)).toList());
	}

	private static TaskCall<?> callOf(Job job) {
		TaskCall<?> unlimited = TaskCall.of(Jobs::unlimited);
		return switch (job.kind()) {
			case "ordered" -> TaskCall.of(Jobs::ordered).withLimitKey(job.key());
			case "pooled" -> TaskCall.of(Jobs::pooled).withLimitKey(job.key());
			case "metered" -> TaskCall.of(Jobs::metered).withLimitKey(job.key());
			case "priced" -> TaskCall.of(Jobs::priced).withLimitKey(job.key()).withCost(job.cost());
			case "plan" -> TaskCall.of(Jobs::plan).withLimitKey(job.key());
			case "fair" -> (TaskCall<?>) callTodaysApi(unlimited, "withFairnessKey(#value)", job.key());
			case "expiring" -> (TaskCall<?>) callTodaysApi(unlimited, "withExpiry(#value)", Duration.ofHours(1));
			default -> unlimited;
		};
	}

	@GetMapping("/unfinished")
	public long unfinished() {
		QueueInfo queue = this.admin.queue(Jobs.QUEUE);
		return queue.ready() + queue.throttled() + queue.scheduled() + queue.running();
	}

	@GetMapping("/postponed")
	public long postponed() {
		return this.admin.queue(Jobs.QUEUE).scheduled();
	}

	@PostMapping("/worker/{action}")
	public void controlWorker(@PathVariable String action) {
		switch (action) {
			case "start" -> this.worker.start();
			case "stop" -> this.worker.stop();
			case "hold" -> this.jobs.hold();
			case "release" -> this.jobs.release();
			default -> throw new IllegalArgumentException("There is no action " + action);
		}
	}

	/** Changes one key of the limit {@code plan}. */
	@PostMapping("/plan/{key}/{action}")
	public void changeKey(@PathVariable String key, @PathVariable String action) {
		callTodaysApi(this.admin, switch (action) {
			case "raise" -> "setLimit('plan', #value, T(io.chicory.admin.LimitRule).ofConcurrency(3))";
			case "clear" -> "clearLimit('plan', #value)";
			case "pause" -> "pauseKey('plan', #value)";
			case "resume" -> "resumeKey('plan', #value)";
			default -> throw new IllegalArgumentException("There is no action " + action);
		}, key);
	}

	// This application is compiled against the release, which lacks these methods.
	private static Object callTodaysApi(Object target, String call, Object value) {
		StandardEvaluationContext context = new StandardEvaluationContext(target);
		context.setVariable("value", value);
		return Objects.requireNonNull(new SpelExpressionParser().parseExpression(call).getValue(context));
	}

}
