package io.chicory.internal.testkit;

import java.util.function.Consumer;

import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.test.context.support.AbstractTestExecutionListener;

import io.chicory.test.AutoConfigureTaskTester;

/**
 * Resets the test kit's clock, queues and worker before each test method, to the state
 * that they had when the application had started.
 */
final class TesterResetListener extends AbstractTestExecutionListener {

	// The reset comes before the listeners that may enqueue tasks, such as the listeners
	// for SQL scripts and test events.
	private static final int ORDER = 2_900;

	@Override
	public int getOrder() {
		return ORDER;
	}

	@Override
	public void prepareTestInstance(TestContext test) {
		withRunner(test, VirtualTimeRunner::saveInitialState);
	}

	@Override
	public void beforeTestMethod(TestContext test) {
		withRunner(test, VirtualTimeRunner::reset);
	}

	private static void withRunner(TestContext test, Consumer<VirtualTimeRunner> action) {
		if (TestContextAnnotationUtils.hasAnnotation(test.getTestClass(), AutoConfigureTaskTester.class)) {
			test.getApplicationContext().getBeanProvider(VirtualTimeRunner.class).ifAvailable(action);
		}
	}

}
