package io.chicory.autoconfigure;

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
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.worker.Worker;
import io.chicory.internal.worker.WorkerCompanion;
import io.chicory.internal.worker.WorkerHooks;
import io.chicory.internal.worker.WorkerObserver;
import io.chicory.internal.worker.WorkerSettings;
import io.chicory.internal.workflow.Workflows;

/**
 * Configures Chicory's stores, its {@link TaskClient}, {@link TaskAdmin} and
 * {@link ChicoryWorker}. Each backs off for a bean of the application's own.
 */
@AutoConfiguration(after = DataRedisAutoConfiguration.class)
@Conditional(OnSwitch.Chicory.class)
@EnableConfigurationProperties(ChicoryProperties.class)
@Import({ StoreConfiguration.class, TaskConfiguration.class, ScheduleConfiguration.class, TelemetryConfiguration.class,
		OutboxConfiguration.class })
public final class ChicoryAutoConfiguration {

	ChicoryAutoConfiguration(ChicoryProperties properties, ObjectProvider<LoggingSystem> logging) {
		if (properties.worker().logLevel() != null) {
			logging.ifUnique((system) -> system.setLogLevel("io.chicory", properties.worker().logLevel()));
		}
	}

	@Bean
	static ConfigurationPropertiesBindHandlerAdvisor chicorySpellings() {
		return ChicorySpellings::new;
	}

	@Bean
	@ConditionalOnMissingBean(TaskClient.class)
	BrokerTaskClient chicoryTaskClient(Broker broker, Backend backend, CallEncoder encoder, ValueCodec values,
			Telemetry telemetry, ObjectProvider<Outbox> outbox, ChicoryProperties properties) {
		if (properties.outbox().enabled() && outbox.getIfAvailable() == null) {
			throw new InvalidConfigurationException(
					"Property chicory.outbox.enabled is true, but Spring JDBC is not on the class path.",
					"Add spring-boot-starter-jdbc or spring-boot-starter-data-jpa.");
		}
		return new BrokerTaskClient(broker, backend, encoder, values, telemetry, outbox.getIfAvailable());
	}

	@Bean
	@ConditionalOnMissingBean
	TaskAdmin chicoryTaskAdmin(Broker broker, Backend backend, TaskRegistry registry, ObjectProvider<TaskClient> client,
			ObjectProvider<TaskSchedules> schedules, Telemetry telemetry) {
		return new BrokerTaskAdmin(broker, backend, registry, client::getObject, schedules::getObject,
				telemetry.events());
	}

	@Bean
	@ConditionalOnMissingBean(ChicoryWorker.class)
	@Conditional(OnSwitch.Worker.class)
	Worker chicoryWorker(Worker.Parts parts) {
		return new Worker(parts);
	}

	@Bean
	@Conditional(OnSwitch.Worker.class)
	Worker.Parts chicoryWorkerParts(ChicoryProperties properties, Environment environment, Broker broker,
			Backend backend, TaskRegistry registry, ObjectProvider<TaskInterceptor> interceptors, Telemetry telemetry,
			ObjectProvider<WorkerObserver> observer, WorkerCompanion companion, CallEncoder encoder,
			ValueCodec values) {
		WorkerSettings settings = properties.worker()
			.toSettings(properties.broker().lease(), Threading.VIRTUAL.isActive(environment));
		Supplier<WorkerHooks> hooks = () -> new WorkerHooks(interceptors.orderedStream().toList(),
				observer.getIfUnique(() -> WorkerObserver.NONE), telemetry);
		return new Worker.Parts(settings, broker, backend, registry, hooks, companion,
				new Workflows(broker.journals(), broker.updates(), encoder, values, telemetry));
	}

}
