package io.chicory.internal.testkit;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.TestContextAnnotationUtils;

import io.chicory.test.AutoConfigureTaskTester;

/**
 * Registers the attributes of a test's {@link AutoConfigureTaskTester} annotation in the
 * test's application context, as a {@link TesterSettings} bean.
 */
final class TesterContextCustomizerFactory implements ContextCustomizerFactory {

	@Override
	public @Nullable ContextCustomizer createContextCustomizer(Class<?> testClass,
			List<ContextConfigurationAttributes> attributes) {
		AutoConfigureTaskTester annotation = TestContextAnnotationUtils.findMergedAnnotation(testClass,
				AutoConfigureTaskTester.class);
		return (annotation != null) ? new Customizer(TesterSettings.of(annotation)) : null;
	}

	// A record's equals method lets tests with equal settings share a cached context.
	private record Customizer(TesterSettings settings) implements ContextCustomizer {

		@Override
		public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration merged) {
			context.getBeanFactory().registerSingleton("chicoryTesterSettings", this.settings);
		}

	}

}
