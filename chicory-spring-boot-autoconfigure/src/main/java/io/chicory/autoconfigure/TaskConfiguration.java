package io.chicory.autoconfigure;

import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

import jakarta.validation.Validation;
import jakarta.validation.Validator;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnResource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.schedule.Declarations;
import io.chicory.internal.task.BeanConstraints;
import io.chicory.internal.task.Constraints;
import io.chicory.internal.task.DefinitionReader;
import io.chicory.internal.task.TaskRegistry;

/**
 * The application's tasks, and the JSON and constraints of their values.
 */
@Configuration(proxyBeanMethods = false)
class TaskConfiguration {

	private static final Log logger = LogFactory.getLog(TaskConfiguration.class);

	@Bean
	static BuildTimeSwitches chicoryBuildTimeSwitches(Environment environment) {
		return new BuildTimeSwitches(environment);
	}

	@Bean
	ValueCodec chicoryValueCodec(ChicoryProperties properties, ObjectProvider<JsonMapper> mappers) {
		return new ValueCodec(() -> mappers.getIfUnique(() -> JsonMapper.builder().findAndAddModules().build()),
				properties.maxPayloadBytes());
	}

	@Bean
	DefinitionReader chicoryDefinitionReader(ChicoryProperties properties, Environment environment, ValueCodec values,
			ObjectProvider<Constraints.Source> constraints) {
		return new DefinitionReader(properties.taskDefaults(), environment::resolveRequiredPlaceholders, values,
				constraints.getIfUnique(() -> (signature) -> Constraints.NONE));
	}

	@Bean
	TaskRegistry chicoryTaskRegistry(ConfigurableListableBeanFactory beans, DefinitionReader reader) {
		return new TaskRegistry(reader, new TaskScanner(beans, reader)::preview);
	}

	@Bean
	CallEncoder chicoryCallEncoder(TaskRegistry registry, ValueCodec values) {
		return new CallEncoder(registry, values);
	}

	@Bean
	SmartInitializingSingleton chicoryTaskRegistration(ConfigurableListableBeanFactory beans, DefinitionReader reader,
			TaskRegistry registry, Declarations declarations, ChicoryProperties properties) {
		return () -> {
			boolean runnable = properties.worker().enabled();
			new TaskScanner(beans, reader).register(registry, runnable);
			declarations.read(registry.definitions());
			Set<String> unmatched = new TreeSet<>(properties.tasks().keySet());
			registry.tasks().forEach((task) -> unmatched.remove(task.name()));
			if (runnable && !registry.tasks().isEmpty() && !unmatched.isEmpty()) {
				logger.warn("chicory.tasks has settings for " + unmatched
						+ ", which no bean here declares. They apply only to calls that this application enqueues.");
			}
		};
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(Validator.class)
	@ConditionalOnResource(resources = "classpath:META-INF/services/jakarta.validation.spi.ValidationProvider")
	static class BeanValidation {

		@Bean
		Constraints.Source chicoryConstraints(ObjectProvider<Validator> validators) {
			Supplier<Validator> validator = SingletonSupplier
				.of(() -> validators.getIfUnique(() -> Validation.buildDefaultValidatorFactory().getValidator()));
			return (signature) -> BeanConstraints.of(validator.get(), signature);
		}

	}

}
