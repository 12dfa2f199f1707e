package io.chicory.autoconfigure;

import java.util.HashMap;
import java.util.Map;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

import io.chicory.DeliveryMode;
import io.chicory.RetryPolicy;
import io.chicory.ValidationMode;
import io.chicory.internal.task.LimitRegistry;
import io.chicory.internal.task.TaskDefaults;
import io.chicory.internal.task.TaskSettings;

/**
 * Chicory's properties.
 *
 * @param enabled Whether to configure Chicory at all.
 * @param broker Where tasks wait.
 * @param backend Where results and heartbeats are kept.
 * @param deliveryMode Delivery mode of tasks that declare none.
 * @param validationMode Which Bean Validation constraints are checked for tasks that do
 * not say.
 * @param retry What fills the gaps in tasks' retry policies.
 * @param tasks Settings that override one task's annotation, by its name. Put a name that
 * has dots in square brackets.
 * @param limits Rate and concurrency limits that tasks can name. Each has a rate or a
 * cost with a period (per), a concurrency, or both.
 * @param maxPayloadSize Most that a call's arguments, or a result, may take as JSON.
 * @param tracing What goes with a task from the thread that enqueues it.
 * @param outbox How calls inside a transaction are kept safe.
 * @param worker How this application runs tasks.
 */
@ConfigurationProperties("chicory")
record ChicoryProperties(@DefaultValue("true") boolean enabled,
		@NestedConfigurationProperty @DefaultValue BrokerProperties broker,
		@NestedConfigurationProperty @DefaultValue BackendProperties backend,
		@DefaultValue("at-least-once") DeliveryMode deliveryMode, @DefaultValue("inputs") ValidationMode validationMode,
		@NestedConfigurationProperty @DefaultValue RetryProperties retry,
		@DefaultValue Map<String, TaskProperties> tasks, @DefaultValue Map<String, LimitProperties> limits,
		@DefaultValue("2MB") DataSize maxPayloadSize,
		@NestedConfigurationProperty @DefaultValue OutboxProperties outbox,
		@NestedConfigurationProperty @DefaultValue TracingProperties tracing,
		@NestedConfigurationProperty @DefaultValue WorkerProperties worker) {

	ChicoryProperties {
		PropertyChecks.check("max-payload-size", maxPayloadSize,
				maxPayloadSize.toKilobytes() >= 1 && maxPayloadSize.toBytes() <= DataSize.ofMegabytes(256).toBytes(),
				"a size from 1KB to 256MB");
	}

	int maxPayloadBytes() {
		return (int) this.maxPayloadSize.toBytes();
	}

	TaskDefaults taskDefaults() {
		Map<String, TaskSettings> overrides = new HashMap<>();
		this.tasks.forEach((name, task) -> overrides.put(name, task.toSettings("tasks[" + name + "]")));
		return new TaskDefaults(this.deliveryMode, this.validationMode,
				this.retry.toSettings("retry").applyTo(RetryPolicy.defaults()), overrides,
				new LimitRegistry(this.limits.entrySet()
					.stream()
					.map((limit) -> limit.getValue().toLimit(limit.getKey()))
					.toList()));
	}

}
