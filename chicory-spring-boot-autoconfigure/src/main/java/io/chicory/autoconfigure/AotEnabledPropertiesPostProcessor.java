package io.chicory.autoconfigure;

import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.core.env.Environment;

import io.chicory.ChicoryWorker;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Ahead-of-time processing settles every condition during the build, so a switch that is
 * set otherwise at run time would be ignored. This switches the worker off, so that one
 * build serves producers and workers, and refuses any other change.
 */
final class AotEnabledPropertiesPostProcessor implements BeanFactoryPostProcessor {

	private static final String WORKER_BEAN_NAME = "chicoryWorker";

	private final Environment environment;

	AotEnabledPropertiesPostProcessor(Environment environment) {
		this.environment = environment;
	}

	@Override
	public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
		if (!AotDetector.useGeneratedArtifacts()) {
			return;
		}
		rejectIf(OnEnabledCondition.isFalse(this.environment, OnEnabledCondition.CHICORY), OnEnabledCondition.CHICORY);
		rejectIf(OnEnabledCondition.isTrue(this.environment, OnEnabledCondition.OUTBOX) != beans
			.containsBeanDefinition("chicoryOutbox"), OnEnabledCondition.OUTBOX);
		if (!OnEnabledCondition.isFalse(this.environment, OnEnabledCondition.WORKER)) {
			rejectIf(beans.getBeanNamesForType(ChicoryWorker.class, true, false).length == 0,
					OnEnabledCondition.WORKER);
		}
		else if (beans.containsBeanDefinition(WORKER_BEAN_NAME)) {
			((BeanDefinitionRegistry) beans).removeBeanDefinition(WORKER_BEAN_NAME);
		}
	}

	private static void rejectIf(boolean changed, String property) {
		if (changed) {
			throw new InvalidConfigurationException(
					"Property " + property + " had another value when the application was processed ahead of time.",
					"Build it again with this value, or run it without spring.aot.enabled.");
		}
	}

}
