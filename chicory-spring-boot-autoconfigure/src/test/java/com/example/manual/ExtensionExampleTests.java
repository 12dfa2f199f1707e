package com.example.manual;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;

import com.example.manual.Extensions.Pager;
import com.example.manual.Extensions.Sku;
import io.micrometer.observation.Observation;
import jakarta.validation.constraints.Positive;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.Test;
import org.mockito.Mockito;

import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskValidationException;
import io.chicory.admin.TaskAdmin;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** Runs the examples of extending.md. */
@SpringBootTest
@AutoConfigureTaskTester
@ImportAutoConfiguration(JacksonAutoConfiguration.class)
@Import({ Extensions.class, ExtensionExampleTests.Stock.class, Spans.class })
class ExtensionExampleTests {

	private final TaskTester tester;

	private final TaskClient tasks;

	private final TaskAdmin admin;

	private final Pager pager;

	@Autowired
	ExtensionExampleTests(TaskTester tester, TaskClient tasks, TaskAdmin admin, Pager pager) {
		this.tester = tester;
		this.tasks = tasks;
		this.admin = admin;
		this.pager = pager;
		pager.notes.clear();
		pager.pages.clear();
	}

	@Test
	void interceptorGivesTheTaskItsTenant() {
		assertThat(run(TaskCall.of(Stock::tenant).withHeader("tenant", "acme")).get(Duration.ZERO)).isEqualTo("acme");
	}

	@Test
	void enqueueInterceptorPassesTheTenantOnToAChild() {
		assertThat(run(TaskCall.of(Stock::tenantOfChild).withHeader("tenant", "acme")).get(Duration.ZERO))
			.isEqualTo("acme");
	}

	@Test
	void innerInterceptorSkipsTheTaskOfAClosedAccount() {
		TaskHandle<String> skipped = run(TaskCall.of(Stock::tenant).withHeader("tenant", "gone"));
		assertThat(skipped.get(Duration.ZERO)).isNull();
		assertThat(this.admin.task(skipped.id()).orElseThrow().warnings())
			.containsExactly("Skipped, because the account is closed");
	}

	@Test
	void listenersAreToldOfEachRetryAndOfTheDeadLetter() {
		String id = this.tasks.enqueue(TaskCall.of(Stock::fail)).id();
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(this.pager.notes).containsExactly("Stock.fail is retried in PT1S", "Stock.fail is retried in PT2S",
				"Stock.fail is retried in PT4S");
		assertThat(this.pager.pages).containsExactly("Stock.fail is a dead letter: " + id);
	}

	@Test
	void eventListenerIsToldOfASuccess() {
		run(TaskCall.of(Mailer::remind, 7L));
		assertThat(this.pager.notes).containsExactly("Mailer.remind succeeded after 0 retries");
	}

	@Test
	void conventionRenamesTheEnqueueSpan(@Autowired Spans spans) {
		run(TaskCall.of(Invoices::render, 42L, Locale.UK));
		assertThat(spans.seen).map(Observation.Context::getContextualName).contains("send billing");
	}

	@Test
	void moduleDecidesTheJsonOfAnArgument() {
		TaskHandle<String> restock = this.tasks.enqueue(TaskCall.of(Stock::restock, new Sku("A-17"), 3));
		assertThat(this.admin.task(restock.id()).orElseThrow().arguments()).isEqualTo("[\"A-17\",3]");
		this.tester.runUntilIdle();
		assertThat(restock.get(Duration.ZERO)).isEqualTo("3 of A-17");
	}

	@Test
	void constraintIsCheckedAtEnqueue() {
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> this.tasks.enqueue(TaskCall.of(Stock::restock, new Sku("A-17"), 0)));
		assertThat(this.tester.enqueued()).isEmpty();
	}

	@Test
	void composedAnnotationGivesItsSettings() {
		assertThat(run(TaskCall.of(Stock::settings)).get(Duration.ZERO)).isEqualTo("billing, 10 retries");
	}

	@Test
	void mockReplacesTheClient() {
		try (Apps apps = new Apps()) {
			App app = apps.start(MockedClient.class, Orders.class);
			app.bean(Orders.class).place(42L);
			Mockito.verify(app.tasks()).enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK));
		}
	}

	@Test
	void postProcessorWrapsTheClient() {
		try (Apps apps = new Apps()) {
			App app = apps.start(ClientRecorder.class, Mailer.class);
			assertThat(app.run(TaskCall.of(Mailer::remind, 7L))).isEqualTo("Reminded 7");
			assertThat(app.bean(ClientRecorder.class).methods).contains("enqueue");
		}
	}

	private <R> TaskHandle<R> run(TaskCall<R> call) {
		TaskHandle<R> handle = this.tasks.enqueue(call);
		this.tester.runUntilIdle();
		return handle;
	}

	@Target(ElementType.METHOD)
	@Retention(RetentionPolicy.RUNTIME)
	@ChicoryTask(queue = "billing", retry = @Retry(maxRetries = 10))
	@interface BillingTask {

	}

	static class Stock {

		@ChicoryTask
		public String restock(Sku sku, @Positive int quantity) {
			return quantity + " of " + sku;
		}

		@ChicoryTask
		public String tenant() {
			return TenantInterceptor.TENANT.get();
		}

		@ChicoryTask
		public String tenantOfChild(TaskContext task) {
			return task.call("child", TaskCall.of(Stock::tenant));
		}

		@ChicoryTask
		public void fail() {
			throw new IllegalStateException("Broken");
		}

		@BillingTask
		public String settings(TaskContext task) {
			return task.queue() + ", " + task.maxRetries() + " retries";
		}

	}

	static class MockedClient {

		@Bean
		TaskClient taskClient() {
			return Mockito.mock(TaskClient.class);
		}

	}

	/** Wraps the client in a proxy that records the names of the methods called. */
	static class ClientRecorder implements BeanPostProcessor {

		private final List<String> methods = new CopyOnWriteArrayList<>();

		@Override
		public Object postProcessAfterInitialization(Object bean, String beanName) {
			if (!(bean instanceof TaskClient)) {
				return bean;
			}
			ProxyFactory proxy = new ProxyFactory(bean);
			proxy.addAdvice((MethodInterceptor) (invocation) -> {
				this.methods.add(invocation.getMethod().getName());
				return invocation.proceed();
			});
			return proxy.getProxy();
		}

	}

}
