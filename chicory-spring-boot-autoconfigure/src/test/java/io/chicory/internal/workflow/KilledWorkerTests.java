package io.chicory.internal.workflow;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.JournalStore;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks that a workflow repeats no finished step when its worker's JVM dies at each
 * boundary between steps, children and waits.
 */
class KilledWorkerTests {

	private static final int PARCELS = 600;

	private static final int JVMS = 10;

	private static final int JVMS_AT_ONCE = 3;

	private static final Duration LEASE = Duration.ofSeconds(1);

	private static final String MANY_DELIVERIES = "chicory.worker.max-deliveries=20";

	@AutoClose
	private final Apps apps = new Apps();

	private final App producer = this.apps.start(ExecutionLog.class, Packer.class);

	private final ExecutionLog executionLog = this.producer.bean(ExecutionLog.class);

	private final Queue<ForkedJvm> starting = new ArrayDeque<>();

	private int turn;

	/**
	 * Lets the next JVM start its worker. The JVMs after it are launched meanwhile, since
	 * launching takes most of the test's time.
	 */
	private ForkedJvm worker() {
		for (int next = this.turn + this.starting.size(); next < Math.min(this.turn + JVMS_AT_ONCE, JVMS); next++) {
			this.starting.add(this.apps.with(ExecutionLog.class, CrashingWorkflow.class, StartupBarrier.class)
				.lease(LEASE)
				.set(MANY_DELIVERIES, "turn=" + next)
				.fork());
		}
		this.executionLog.add("turn " + this.turn++);
		return this.starting.remove();
	}

	@Test
	@Timeout(value = 5, unit = TimeUnit.MINUTES)
	void noFinishedStepRunsTwiceAndNoChildIsEnqueuedTwice() {
		TaskHandle<String> handle = this.producer.enqueue(TaskCall.of(CrashingWorkflow::order));
		dieAt("in the first step");
		dieAt("after the first step");
		dieAt("between two batches of children");
		dieAt("children stored");
		dieAt("in a child");
		dieAt("after the children");
		dieAt("approval opened");
		ForkedJvm waiting = worker();
		InlineWorkflows.awaitState(handle, TaskState.WAITING);
		waiting.kill();
		assertThat(handle.approve("ship", "ann", null)).isTrue();
		dieAt("after the approval");
		dieAt("after the last step");
		// No crash remains, so the last worker needs no JVM of its own.
		this.apps.with(ExecutionLog.class, CrashingWorkflow.class).lease(LEASE).set(MANY_DELIVERIES).start();
		assertThat(handle.get(TestTimeout.WAIT))
			.isEqualTo("receipt 1, " + PARCELS + " parcels, APPROVED, label 1, retries 0");
		assertThat(this.executionLog.lines()).doesNotHaveDuplicates()
			.contains("charge", "label")
			.filteredOn((line) -> line.startsWith("pack "))
			.hasSize(PARCELS);
	}

	private void dieAt(String boundary) {
		assertThat(worker().awaitExit()).isEqualTo(CrashingWorkflow.HALTED);
		assertThat(this.executionLog.lines()).filteredOn((line) -> line.startsWith("died "))
			.last()
			.isEqualTo("died " + boundary);
	}

	/**
	 * Runs in the test's JVM, which never dies, so a second run could only come from a
	 * second enqueue.
	 */
	record Packer(ExecutionLog executionLog) {

		@ChicoryTask(queue = "parcels")
		int pack(int parcel) {
			this.executionLog.add("pack " + parcel);
			return parcel;
		}

	}

	/**
	 * Keeps an application that is otherwise ready from starting its worker.
	 */
	record StartupBarrier(ExecutionLog executionLog, Environment environment) implements SmartInitializingSingleton {

		@Override
		public void afterSingletonsInstantiated() {
			String line = "turn " + this.environment.getRequiredProperty("turn");
			await().atMost(TestTimeout.WAIT.multipliedBy(JVMS_AT_ONCE)).until(() -> this.executionLog.count(line) > 0);
		}

	}

	@Configuration(proxyBeanMethods = false)
	static class CrashingWorkflow {

		static final int HALTED = 77;

		private final ExecutionLog executionLog;

		CrashingWorkflow(ExecutionLog executionLog) {
			this.executionLog = executionLog;
		}

		// None of the task's code runs between two batches, so a proxy of the store
		// causes this crash.
		@Bean
		static BeanPostProcessor deathBetweenBatches(ObjectProvider<CrashingWorkflow> workflow) {
			AtomicInteger batches = new AtomicInteger();
			return new BeanPostProcessor() {
				@Override
				public Object postProcessAfterInitialization(Object bean, String name) {
					return (bean instanceof Broker) ? watch(bean) : bean;
				}

				private Object watch(Object target) {
					ProxyFactory proxy = new ProxyFactory(target);
					proxy.addAdvice((MethodInterceptor) (call) -> {
						if (call.getMethod().getName().equals("enqueueChildren") && batches.incrementAndGet() == 2) {
							workflow.getObject().dieOnce("between two batches of children");
						}
						Object result = call.proceed();
						return (result instanceof JournalStore) ? watch(result) : result;
					});
					return proxy.getProxy();
				}
			};
		}

		@ChicoryTask
		String order(TaskContext task) {
			int receipt = task.step("charge", int.class, () -> {
				dieOnce("in the first step");
				return this.executionLog.add("charge");
			});
			dieOnce("after the first step");
			List<TaskCall<Integer>> calls = Stream
				.concat(IntStream.range(0, PARCELS).mapToObj((i) -> TaskCall.of(Packer::pack, i)),
						Stream.of(TaskCall.of(CrashingWorkflow::inspect)))
				.toList();
			List<Integer> parcels = dyingIfSuspended("children stored", () -> task.callAll("pack", calls));
			dieOnce("after the children");
			Approval approval = dyingIfSuspended("approval opened",
					() -> task.awaitApproval("ship", ApprovalRequest.of("Ship?", Duration.ofHours(1))));
			dieOnce("after the approval");
			int label = task.step("label", int.class, () -> this.executionLog.add("label"));
			dieOnce("after the last step");
			return "receipt " + receipt + ", " + Set.copyOf(parcels).size() + " parcels, " + approval.status()
					+ ", label " + label + ", retries " + task.retries();
		}

		@ChicoryTask
		int inspect() {
			// This keeps the parent from resuming before both crashes have happened.
			this.executionLog.awaitLine("died children stored");
			dieOnce("in a child");
			return 0;
		}

		private <T> T dyingIfSuspended(String boundary, Supplier<T> wait) {
			try {
				return wait.get();
			}
			catch (Error suspension) {
				dieOnce(boundary);
				throw suspension;
			}
		}

		// A thread that halts never releases the lock, so a JVM dies at one boundary.
		private synchronized void dieOnce(String boundary) {
			if (this.executionLog.count("died " + boundary) == 0) {
				this.executionLog.add("died " + boundary);
				Runtime.getRuntime().halt(HALTED);
			}
		}

	}

}
