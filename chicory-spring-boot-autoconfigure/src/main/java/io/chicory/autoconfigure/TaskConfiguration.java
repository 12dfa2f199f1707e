package io.chicory.autoconfigure;

import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

import jakarta.validation.Validation;
import jakarta.validation.Validator;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnResource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

import io.chicory.EnqueueInterceptor;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.client.EnqueueInterceptors;
import io.chicory.internal.conflict.TaskNameMonitor;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.scan.TaskScanner;
import io.chicory.internal.schedule.DeclaredSchedules;
import io.chicory.internal.store.Broker;
import io.chicory.internal.task.BeanValidationConstraints;
import io.chicory.internal.task.TaskConstraints;
import io.chicory.internal.task.TaskDefinitionReader;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.worker.WorkerLifecycleHook;

/**
 * Configures the beans that find the application's {@code @ChicoryTask} methods, register
 * them, and encode and validate their arguments and results. Producers and workers both
 * need these beans.
 */
@Configuration(proxyBeanMethods = false)
class TaskConfiguration {

	private static final Log logger = LogFactory.getLog(TaskConfiguration.class);

	@Bean
	static AotEnabledPropertiesPostProcessor chicoryBuildTimeSwitches(Environment environment) {
		return new AotEnabledPropertiesPostProcessor(environment);
	}

	@Bean
	ValueCodec chicoryValueCodec(ChicoryProperties properties, ObjectProvider<JsonMapper> mappers) {
		return new ValueCodec(() -> mappers.getIfUnique(() -> JsonMapper.builder().findAndAddModules().build()),
				properties.maxPayloadBytes());
	}

	@Bean
	TaskDefinitionReader chicoryDefinitionReader(ChicoryProperties properties, Environment environment,
			ValueCodec values, ObjectProvider<TaskConstraints.Factory> constraints) {
		return new TaskDefinitionReader(properties.taskDefaults(), environment::resolveRequiredPlaceholders, values,
				constraints.getIfUnique(() -> (signature) -> TaskConstraints.NONE));
	}

	@Bean
	TaskRegistry chicoryTaskRegistry(ConfigurableListableBeanFactory beans, TaskDefinitionReader reader) {
		return new TaskRegistry(reader, new TaskScanner(beans, reader)::findWithoutCreatingBeans);
	}

	@Bean
	EnqueueInterceptors chicoryEnqueueInterceptors(ObjectProvider<EnqueueInterceptor> interceptors) {
		return new EnqueueInterceptors(() -> interceptors.orderedStream().toList());
	}

	@Bean
	CallEncoder chicoryCallEncoder(TaskRegistry registry, ValueCodec values, EnqueueInterceptors interceptors) {
		return new CallEncoder(registry, values, interceptors);
	}

	@Bean
	SmartInitializingSingleton chicoryTaskRegistration(ConfigurableListableBeanFactory beans,
			TaskDefinitionReader reader, TaskRegistry registry, DeclaredSchedules declarations,
			EnqueueInterceptors interceptors, ChicoryProperties properties) {
		return () -> {
			boolean runnable = properties.worker().enabled();
			new TaskScanner(beans, reader).register(registry, runnable);
			interceptors.initialize();
			declarations.read(registry.definitions());
			Set<String> unmatched = new TreeSet<>(properties.tasks().keySet());
			registry.tasks().forEach((task) -> unmatched.remove(task.name()));
			if (runnable && !registry.tasks().isEmpty() && !unmatched.isEmpty()) {
				logger.warn("chicory.tasks has settings for " + unmatched
						+ ", which no bean here declares. They apply only to calls that this application enqueues.");
			}
		};
	}

	@Bean
	TaskNameMonitor chicoryTaskNameMonitor(Environment environment, BeanFactory beans, TaskRegistry registry,
			Broker broker) {
		return new TaskNameMonitor(ApplicationName.of(environment, beans), registry, broker.applications());
	}

	@Bean
	WorkerLifecycleHook chicoryTaskNameChecks(TaskNameMonitor monitor, ChicoryProperties properties) {
		return (queues) -> monitor.start(queues, properties.worker().heartbeatInterval(),
				properties.worker().heartbeatTtl());
	}

	/**
	 * Validates tasks' arguments and results when a Bean Validation provider is on the
	 * class path.
	 */
	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(Validator.class)
	@ConditionalOnResource(resources = "classpath:META-INF/services/jakarta.validation.spi.ValidationProvider")
	static class BeanValidation {

		@Bean
		TaskConstraints.Factory chicoryConstraints(ObjectProvider<Validator> validators) {
			Supplier<Validator> validator = SingletonSupplier
				.of(() -> validators.getIfUnique(() -> Validation.buildDefaultValidatorFactory().getValidator()));
			return (signature) -> BeanValidationConstraints.of(validator.get(), signature);
		}

	}

}
