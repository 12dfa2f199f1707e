package io.chicory.autoconfigure;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueInterceptor;
import io.chicory.Recurring;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.admin.TaskAdmin;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/**
 * Tests an {@link EnqueueInterceptor} that depends on other beans, and calls that are
 * made while the application starts or stops.
 */
class EnqueueInterceptorWiringTests {

	private static final TaskCall<String> TENANT = TaskCall.of(Jobs::tenant);

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void interceptorMayDependOnChicorysBeansAndSeesACallOfABeanThatIsBeingCreated() {
		App app = this.apps.start(Eager.class, Dependent.class, Jobs.class);
		assertThat(app.bean(Eager.class).handle.get(TestTimeout.WAIT)).isEqualTo("acme");
	}

	@Test
	void callOfABeanThatTheInterceptorNeedsStopsStartUpUnlessThatBeanIsInjectedLazily() {
		assertThatException().isThrownBy(() -> this.apps.start(Eager.class, Circular.class, Jobs.class))
			.withStackTraceContaining(
					"while bean 'enqueueInterceptorWiringTests.Eager' was being created, but an EnqueueInterceptor needs that bean");
		App app = this.apps.start(Eager.class, LazilyCircular.class, Jobs.class);
		assertThat(app.bean(Eager.class).handle.get(TestTimeout.WAIT)).isEqualTo("acme");
	}

	@Test
	void lazyInterceptorSeesAFirstCallThatIsMadeDuringTheShutdown() {
		App producer = this.apps.with(Late.class, Dependent.class, Jobs.class)
			.producerOnly()
			.set("spring.main.lazy-initialization=true")
			.start();
		producer.bean(Late.class);
		// Chicory opens no connection once the shutdown has begun.
		producer.admin().queue("default");
		producer.close();
		assertThat(this.apps.start(Jobs.class).tasks().handle("late", String.class).get(TestTimeout.WAIT))
			.isEqualTo("acme");
	}

	@Test
	void refusalOfARecurringCallStopsStartUpAndNamesTheCause() {
		assertThatException().isThrownBy(() -> this.apps.start(Refusing.class))
			.withMessageContainingAll("An EnqueueInterceptor refused the call of @Recurring on", "Refusing.nightly",
					"No tenant");
	}

	static class Jobs {

		@ChicoryTask
		public String tenant(TaskContext task) {
			return task.headers().get("tenant");
		}

	}

	static class Eager implements InitializingBean {

		private final TaskClient tasks;

		private TaskHandle<String> handle;

		Eager(TaskClient tasks) {
			this.tasks = tasks;
		}

		@Override
		public void afterPropertiesSet() {
			this.handle = this.tasks.enqueue(TENANT);
		}

	}

	record Late(TaskClient tasks) implements DisposableBean {

		@Override
		public void destroy() {
			this.tasks.enqueue(TENANT.withId("late"));
		}

	}

	static class Dependent {

		@Bean
		EnqueueInterceptor interceptor(TaskClient tasks, TaskAdmin admin, TaskSchedules schedules, Jobs jobs) {
			return (call) -> call.withHeader("tenant", "acme");
		}

	}

	static class Circular {

		@Bean
		EnqueueInterceptor interceptor(Eager eager) {
			return (call) -> call;
		}

	}

	static class LazilyCircular {

		@Bean
		EnqueueInterceptor interceptor(@Lazy Eager eager) {
			return (call) -> call.withHeader("tenant", "acme");
		}

	}

	static class Refusing implements EnqueueInterceptor {

		@Override
		public TaskCall<?> beforeEnqueue(TaskCall<?> call) {
			throw new IllegalArgumentException("No tenant");
		}

		@ChicoryTask
		@Recurring(cron = "@daily")
		public void nightly() {
		}

	}

}
