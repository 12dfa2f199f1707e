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
 * Binds all of Chicory's configuration properties, under the prefix {@code chicory}. The
 * parameter descriptions of this record and of the records that it contains become the
 * IDE's metadata, so write them as plain text.
 *
 * @param enabled Whether to enable Chicory's auto-configuration.
 * @param broker Broker, which stores the tasks that wait or run.
 * @param backend Result backend, which stores results and worker heartbeats.
 * @param deliveryMode Delivery mode of tasks that do not declare their own.
 * @param validationMode Bean Validation constraints to check for tasks that do not
 * declare their own validation mode.
 * @param retry Default retry settings, which apply wherever a task leaves a setting
 * unset.
 * @param tasks Settings that override a task's annotation, by task name. Put a name that
 * contains dots in square brackets.
 * @param limits Rate and concurrency limits that tasks can refer to, by name. Each limit
 * has a rate or a cost together with a period (per), a concurrency, or both.
 * @param maxPayloadSize Maximum size of a call's arguments, or of a result, as JSON.
 * @param tracing Context that travels with a task from the thread that enqueues it.
 * @param outbox Transactional outbox, which keeps a call that is made in a transaction
 * from being lost after the commit.
 * @param worker Worker, which runs this application's tasks.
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
