package io.chicory.autoconfigure;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Primary;

import io.chicory.TaskClient;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.schedule.DeclaredSchedules;
import io.chicory.internal.schedule.ManualScheduler;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.memory.ManualStore;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.SpringTaskEventPublisher;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.testkit.ManualClock;
import io.chicory.internal.testkit.ManualTaskTester;
import io.chicory.internal.testkit.TesterSettings;
import io.chicory.internal.testkit.UnrunnableCallCheck;
import io.chicory.internal.testkit.VirtualTimeRunner;
import io.chicory.internal.worker.ManualWorker;
import io.chicory.internal.worker.Worker;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

/**
 * Configures the beans for a test that uses {@link AutoConfigureTaskTester}: a manual
 * clock, in-memory stores, and a worker and scheduler that run only when the test asks.
 * These beans replace the real stores and worker. Only that annotation imports this
 * configuration.
 */
@AutoConfiguration(before = ChicoryAutoConfiguration.class)
@Conditional(OnEnabledCondition.ForChicory.class)
final class TaskTesterAutoConfiguration {

	@Bean
	@Primary
	ManualClock chicoryClock(TesterSettings settings) {
		return new ManualClock(settings.start());
	}

	@Bean
	ManualStore chicoryManualStore(ManualClock clock, ChicoryProperties properties) {
		return new ManualStore(clock, properties.broker().toSettings(properties.backend().redis().resultTtl()),
				properties.backend().type() != BackendProperties.BackendType.NONE);
	}

	@Bean
	Broker chicoryManualBroker(ManualStore store) {
		return store.broker();
	}

	@Bean
	ResultBackend chicoryManualBackend(ManualStore store) {
		return store.backend();
	}

	// Nothing leaves the JVM, so a test needs neither the keys nor a key service.
	@Bean
	PayloadEncoding chicoryManualEncoding() {
		return PayloadEncoding.NONE;
	}

	@Bean
	ManualScheduler chicoryManualScheduler(Broker broker, DeclaredSchedules declarations, Telemetry telemetry) {
		return new ManualScheduler(broker, declarations, telemetry);
	}

	@Bean
	@Conditional(OnEnabledCondition.ForWorker.class)
	ManualWorker chicoryManualWorker(Worker.Dependencies parts, ManualScheduler scheduler) {
		return new ManualWorker(parts, scheduler::declare);
	}

	@Bean
	UnrunnableCallCheck chicoryUnrunnableCallCheck(TesterSettings settings, ManualStore store, TaskRegistry registry) {
		return new UnrunnableCallCheck(settings, store, registry);
	}

	@Bean
	VirtualTimeRunner chicoryTimeline(TesterSettings settings, ManualClock clock, ManualStore store,
			ManualScheduler scheduler, SpringTaskEventPublisher events, UnrunnableCallCheck unrunnable,
			ObjectProvider<ManualWorker> worker) {
		return new VirtualTimeRunner(settings, clock, store, scheduler, events, unrunnable, worker::getIfAvailable);
	}

	@Bean
	TaskTester chicoryTaskTester(VirtualTimeRunner timeline, UnrunnableCallCheck unrunnable, ManualStore store,
			TaskRegistry registry, CallEncoder encoder, ValueCodec values, ObjectProvider<TaskClient> client) {
		return new ManualTaskTester(timeline, unrunnable, store, registry, encoder, values, client::getObject);
	}

}
