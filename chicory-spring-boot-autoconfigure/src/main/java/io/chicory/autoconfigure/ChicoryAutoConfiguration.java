package io.chicory.autoconfigure;

import java.util.List;
import java.util.function.Supplier;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.ConfigurationPropertiesBindHandlerAdvisor;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.thread.Threading;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

import io.chicory.ChicoryWorker;
import io.chicory.TaskClient;
import io.chicory.TaskInterceptor;
import io.chicory.TaskSchedules;
import io.chicory.admin.TaskAdmin;
import io.chicory.internal.admin.BrokerTaskAdmin;
import io.chicory.internal.client.BrokerTaskClient;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.client.Outbox;
import io.chicory.internal.client.SilentRollbackDetector;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.worker.Worker;
import io.chicory.internal.worker.WorkerLifecycleHook;
import io.chicory.internal.worker.WorkerSettings;
import io.chicory.internal.worker.execution.WorkerHooks;
import io.chicory.internal.worker.execution.WorkerMetrics;
import io.chicory.internal.workflow.WorkflowServices;

/**
 * Auto-configures Chicory, and is the entry point of its wiring. It imports the
 * configurations of the stores, tasks, schedules, telemetry and outbox, and defines the
 * {@link TaskClient}, {@link TaskAdmin} and {@link ChicoryWorker} beans. Each of those
 * three backs off if the application defines its own.
 */
@AutoConfiguration(after = DataRedisAutoConfiguration.class)
@Conditional(OnEnabledCondition.ForChicory.class)
@EnableConfigurationProperties(ChicoryProperties.class)
@Import({ EncryptionConfiguration.class, StoreConfiguration.class, TaskConfiguration.class, ScheduleConfiguration.class,
		TelemetryConfiguration.class, JdbcConfiguration.class, OutboxConfiguration.class })
public final class ChicoryAutoConfiguration {

	ChicoryAutoConfiguration(ChicoryProperties properties, ObjectProvider<LoggingSystem> logging) {
		if (properties.worker().logLevel() != null) {
			logging.ifUnique((system) -> system.setLogLevel("io.chicory", properties.worker().logLevel()));
		}
	}

	@Bean
	static ConfigurationPropertiesBindHandlerAdvisor chicorySpellings() {
		return LenientBindHandler::new;
	}

	@Bean
	@ConditionalOnMissingBean(TaskClient.class)
	BrokerTaskClient chicoryTaskClient(Broker broker, ResultBackend backend, PayloadEncoding encoding,
			CallEncoder encoder, ValueCodec values, Telemetry telemetry, ObjectProvider<Outbox> outbox,
			ObjectProvider<SilentRollbackDetector> silentRollbacks, ChicoryProperties properties) {
		if (properties.outbox().enabled() && outbox.getIfAvailable() == null && !broker.isManual()) {
			throw new InvalidConfigurationException(
					"Property chicory.outbox.enabled is true, but Spring JDBC is not on the class path.",
					"Add spring-boot-starter-jdbc or spring-boot-starter-data-jpa.");
		}
		return new BrokerTaskClient(broker, backend, encoding, encoder, values, telemetry, outbox.getIfAvailable(),
				silentRollbacks.getIfAvailable(() -> SilentRollbackDetector.NONE));
	}

	@Bean
	@ConditionalOnMissingBean
	TaskAdmin chicoryTaskAdmin(Broker broker, ResultBackend backend, TaskRegistry registry,
			ObjectProvider<TaskClient> client, ObjectProvider<TaskSchedules> schedules,
			ObjectProvider<CallEncoder> encoder, Telemetry telemetry) {
		return new BrokerTaskAdmin(broker, backend, registry, client::getObject, schedules::getObject,
				encoder::getObject, telemetry.events());
	}

	@Bean
	@ConditionalOnMissingBean(ChicoryWorker.class)
	@Conditional(OnEnabledCondition.ForWorker.class)
	Worker chicoryWorker(Worker.Dependencies dependencies) {
		return new Worker(dependencies);
	}

	@Bean
	@Conditional(OnEnabledCondition.ForWorker.class)
	Worker.Dependencies chicoryWorkerParts(ChicoryProperties properties, Environment environment, Broker broker,
			ResultBackend backend, TaskRegistry registry, ObjectProvider<TaskInterceptor> interceptors,
			Telemetry telemetry, ObjectProvider<WorkerMetrics> metrics, List<WorkerLifecycleHook> lifecycleHooks,
			CallEncoder encoder, ValueCodec values, PayloadEncoding encoding) {
		WorkerSettings settings = properties.worker()
			.toSettings(properties.broker().lease(), Threading.VIRTUAL.isActive(environment));
		Supplier<WorkerHooks> hooks = () -> new WorkerHooks(interceptors.orderedStream().toList(),
				metrics.getIfUnique(() -> WorkerMetrics.NONE), telemetry, encoding);
		return new Worker.Dependencies(settings, broker, backend, registry, hooks,
				WorkerLifecycleHook.allOf(lifecycleHooks),
				new WorkflowServices(broker.journals(), broker.updates(), encoder, values, telemetry));
	}

}
