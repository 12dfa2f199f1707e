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
final class BuildTimeSwitches implements BeanFactoryPostProcessor {

	private static final String WORKER = "chicoryWorker";

	private final Environment environment;

	BuildTimeSwitches(Environment environment) {
		this.environment = environment;
	}

	@Override
	public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
		if (!AotDetector.useGeneratedArtifacts()) {
			return;
		}
		refuseIf(OnSwitch.isOff(this.environment, OnSwitch.CHICORY), OnSwitch.CHICORY);
		refuseIf(OnSwitch.isOn(this.environment, OnSwitch.OUTBOX) != beans.containsBeanDefinition("chicoryOutbox"),
				OnSwitch.OUTBOX);
		if (!OnSwitch.isOff(this.environment, OnSwitch.WORKER)) {
			refuseIf(beans.getBeanNamesForType(ChicoryWorker.class, true, false).length == 0, OnSwitch.WORKER);
		}
		else if (beans.containsBeanDefinition(WORKER)) {
			((BeanDefinitionRegistry) beans).removeBeanDefinition(WORKER);
		}
	}

	private static void refuseIf(boolean changed, String property) {
		if (changed) {
			throw new InvalidConfigurationException(
					"Property " + property + " had another value when the application was processed ahead of time.",
					"Build it again with this value, or run it without spring.aot.enabled.");
		}
	}

}
