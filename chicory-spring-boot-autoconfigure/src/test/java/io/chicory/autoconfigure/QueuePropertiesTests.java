package io.chicory.autoconfigure;

import java.util.Map;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

import io.chicory.ChicoryConfigurationException;
import io.chicory.ChicoryWorker;
import io.chicory.internal.worker.Worker;
import io.chicory.testing.BasicTasks;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests how the caps under {@code chicory.worker.queues} are bound and checked. */
class QueuePropertiesTests {

	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(ChicoryAutoConfiguration.class))
		.withBean(BasicTasks.class)
		.withPropertyValues("chicory.broker.type=memory", "chicory.tasks.hold.queue=pdf",
				"chicory.tasks.cling.queue=mail.bulk");

	@Test
	void capsBindFromPropertiesAndVariablesAndSelectNoQueue() {
		this.runner.withPropertyValues("chicory.worker.queues[mail.bulk].concurrency=3")
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addFirst(new SystemEnvironmentPropertySource("test-systemEnvironment",
						Map.of("CHICORY_WORKER_QUEUES_PDF_CONCURRENCY", "2",
								"CHICORY_WORKER_QUEUES_DEFAULT_CONCURRENCY", ""))))
			.run((context) -> {
				assertThat(caps(context)).isEqualTo(Map.of("pdf", 2, "mail.bulk", 3));
				assertThat(context.getBean(ChicoryWorker.class).stats().queues()).containsExactly("default",
						"mail.bulk", "pdf");
			});
	}

	@Test
	void workersOfDifferentQueuesCanShareTheirCaps() {
		this.runner
			.withPropertyValues("chicory.worker.queue=urgent", "chicory.worker.queues.urgent.concurrency=1",
					"chicory.worker.queues.pdf.concurrency=2")
			.run((context) -> assertThat(context.getBean(ChicoryWorker.class).stats().queues())
				.containsExactly("urgent"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			.pdf.concurrency=0       | chicory.worker.queues[pdf].concurrency cannot be '0'
			.pdf.concurrency=-1      | Set it to a number from 1 to 100000
			.pdf.concurency=2        | chicory.worker.queues.pdf.concurency is not a setting of a queue
			.mail.bulk.concurrency=2 | put a name that has dots in square brackets
			.pdf=2                   | Set chicory.worker.queues.pdf.concurrency
			[a/b].concurrency=2      | chicory.worker.queues cannot be 'a/b'
			.pfd.concurrency=2       | chicory.worker.queues[pfd] caps a queue that this worker does not serve
			""")
	void badCapStopsStartUpWithTheCause(String setting, String message) {
		this.runner.withPropertyValues("chicory.worker.queues" + setting)
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.isInstanceOf(ChicoryConfigurationException.class)
				.hasMessageContaining(message));
	}

	@ParameterizedTest
	@ValueSource(strings = { "=pdf,default", "[0]=pdf" })
	@ExtendWith(OutputCaptureExtension.class)
	void listOfNamesIsIgnoredWithAWarning(String list, CapturedOutput output) {
		this.runner.withPropertyValues("chicory.worker.queues" + list).run((context) -> {
			assertThat(caps(context)).isEmpty();
			assertThat(context.getBean(ChicoryWorker.class).stats().queues()).hasSize(3);
			assertThat(output).contains("list them in chicory.worker.queue");
		});
	}

	private static Map<String, Integer> caps(ApplicationContext context) {
		return context.getBean(Worker.Dependencies.class).settings().queueCaps();
	}

}
