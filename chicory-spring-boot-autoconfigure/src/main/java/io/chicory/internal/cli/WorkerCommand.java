package io.chicory.internal.cli;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.logging.LogLevel;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.Assert;

import io.chicory.ChicoryWorker;
import io.chicory.internal.support.Names;
import io.chicory.internal.worker.Worker;

/**
 * Implements {@code chicory worker}, which runs the application as one or more workers
 * with no web server. The options override the {@code chicory.worker.*} properties.
 */
@Command(name = "worker", sortOptions = false, description = "Run tasks and fire schedules, until stopped.",
		footer = "%nAn option overrides its chicory.worker.* property. TIME is seconds, or has a unit: 10, 0.5, 500ms, 2m.")
final class WorkerCommand implements ApplicationCommand {

	private static final int MAX_WORKERS = 256;

	@Option(names = { "-w", "--workers" }, paramLabel = "N", description = "Workers in this JVM. Default: 1.")
	int workers = 1;

	@Option(names = { "-c", "--concurrency" }, paramLabel = "N", description = "Tasks that each worker runs at once.")
	@Nullable Integer concurrency;

	@Option(names = { "-q", "--queue" }, paramLabel = "QUEUE", split = ",", description = "Queues to serve.")
	List<String> queues = new ArrayList<>();

	@Option(names = "--dlq", negatable = true, description = "Keep tasks that fail for good as dead letters.")
	@Nullable Boolean deadLetters;

	@Option(names = "--heartbeat-interval", paramLabel = "TIME", description = "How often a worker reports.")
	@Nullable Duration heartbeatInterval;

	@Option(names = "--heartbeat-ttl", paramLabel = "TIME", description = "How long a report counts.")
	@Nullable Duration heartbeatTtl;

	@Option(names = "--shutdown-timeout", paramLabel = "TIME", description = "How long running tasks get at shutdown.")
	@Nullable Duration shutdownTimeout;

	@Option(names = { "-l", "--log-level" }, paramLabel = "LEVEL", description = "The level of Chicory's loggers.")
	@Nullable LogLevel logLevel;

	@Override
	public void validate(Terminal terminal) {
		Assert.isTrue(this.workers >= 1 && this.workers <= MAX_WORKERS,
				"--workers must be from 1 to " + MAX_WORKERS + ".");
		Assert.isTrue(this.concurrency == null || this.concurrency >= 1, "--concurrency must be at least 1.");
		this.queues.forEach(Names::requireQueueName);
	}

	@Override
	public void configureEnvironment(ConfigurableEnvironment environment) {
		Map<String, Object> properties = new HashMap<>();
		BiConsumer<String, @Nullable Object> set = (name, value) -> {
			if (value != null) {
				properties.put("chicory.worker." + name, value.toString());
			}
		};
		set.accept("enabled", true);
		set.accept("concurrency", this.concurrency);
		set.accept("queue", this.queues.isEmpty() ? null : String.join(",", this.queues));
		set.accept("use-dead-letter-queue", this.deadLetters);
		set.accept("heartbeat-interval", this.heartbeatInterval);
		set.accept("heartbeat-ttl", this.heartbeatTtl);
		set.accept("shutdown-timeout", this.shutdownTimeout);
		set.accept("log-level", this.logLevel);
		environment.getPropertySources().addFirst(new MapPropertySource("chicoryWorkerCommand", properties));
	}

	// Each further worker is a copy of the worker's bean definition. As beans, all the
	// workers learn at once that the context is closing, and so drain together.
	@Override
	public void customizeBeans(DefaultListableBeanFactory beans) {
		for (String name : beans.getBeanNamesForType(Worker.class, false, false)) {
			for (int number = 2; number <= this.workers; number++) {
				RootBeanDefinition copy = new RootBeanDefinition(
						(RootBeanDefinition) beans.getMergedBeanDefinition(name));
				// A bean that injects a single worker gets the original.
				copy.setFallback(true);
				beans.registerBeanDefinition(name + "#" + number, copy);
			}
		}
	}

	@Override
	public Optional<ExitCode> execute(ApplicationContext context, Terminal terminal) {
		long running = context.getBeanProvider(ChicoryWorker.class).stream().filter(ChicoryWorker::isRunning).count();
		if (running >= this.workers) {
			return Optional.empty();
		}
		terminal.printToStderr((running == 0)
				? "No worker has started: this application has no @ChicoryTask method, or chicory.enabled is false."
				: "--workers cannot multiply the application's own ChicoryWorker bean.");
		return Optional.of(ExitCode.FAILURE);
	}

}
