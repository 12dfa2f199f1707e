package io.chicory.autoconfigure;

import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.core.env.Environment;

import io.chicory.ChicoryWorker;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Checks at start-up that an application built ahead of time (AOT) runs with the same
 * {@code enabled} properties that it was built with.
 * <p>
 * AOT processing evaluates every condition during the build, so a different value at run
 * time would be silently ignored. One change is supported:
 * {@code chicory.worker.enabled=false} removes the worker bean, so that a single build
 * serves both producers and workers. Any other change stops start-up.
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
