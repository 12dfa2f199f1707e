package com.example.manual;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.JacksonModule;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializer;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.EventListener;
import org.springframework.core.annotation.Order;

import io.chicory.DeadLetterListener;
import io.chicory.EnqueueInterceptor;
import io.chicory.TaskInterceptor;
import io.chicory.TaskRetryListener;
import io.chicory.event.TaskEvent;

/** Declares the interceptors, listeners, convention and JSON module of extending.md. */
@Import({ Extensions.Accounts.class, Extensions.Pager.class, Extensions.Successes.class, QueueSpans.class })
class Extensions {

	@Bean
	@Order(2)
	TaskInterceptor skipClosedAccounts(Accounts accounts) {
		return (task, invocation) -> {
			if (accounts.isClosed(TenantInterceptor.TENANT.get())) {
				task.warn("Skipped, because the account is closed");
				return null;
			}
			return invocation.proceed();
		};
	}

	// Declared second, so that only its @Order can make it the outer interceptor.
	@Bean
	TenantInterceptor tenantInterceptor() {
		return new TenantInterceptor();
	}

	@Bean
	EnqueueInterceptor passTenantOn() {
		return (call) -> {
			String tenant = TenantInterceptor.TENANT.get();
			return (tenant != null) ? call.withHeader("tenant", tenant) : call;
		};
	}

	@Bean
	TaskRetryListener logRetries(Pager pager) {
		return (event) -> pager.note(event.taskName() + " is retried in " + event.delay());
	}

	@Bean
	DeadLetterListener pageOnDeadLetters(Pager pager) {
		return (event) -> pager.page(event.taskName() + " is a dead letter: " + event.taskId());
	}

	@Bean
	JacksonModule skuModule() {
		return new SimpleModule("sku").addSerializer(Sku.class, ToStringSerializer.instance)
			.addDeserializer(Sku.class, new SkuDeserializer());
	}

	record Successes(Pager pager) {

		@EventListener
		void on(TaskEvent.Succeeded event) {
			this.pager.note(event.taskName() + " succeeded after " + event.retries() + " retries");
		}

	}

	record Sku(String code) {

		@Override
		public String toString() {
			return this.code;
		}

	}

	static class SkuDeserializer extends ValueDeserializer<Sku> {

		@Override
		public Sku deserialize(JsonParser parser, DeserializationContext context) {
			return new Sku(parser.getString());
		}

	}

	static class Accounts {

		private final Set<String> closed = Set.of("gone");

		boolean isClosed(String tenant) {
			return this.closed.contains(tenant);
		}

	}

	/** Records what the listeners report. */
	static class Pager {

		final List<String> notes = new CopyOnWriteArrayList<>();

		final List<String> pages = new CopyOnWriteArrayList<>();

		void note(String text) {
			this.notes.add(text);
		}

		void page(String text) {
			this.pages.add(text);
		}

	}

}
