package io.chicory.autoconfigure;

import java.util.List;

import org.springframework.boot.context.properties.bind.DefaultValue;

import io.chicory.internal.support.Names;

/**
 * Binds the properties under {@code chicory.tracing}, which choose the logging context
 * that travels with a task.
 *
 * @param mdcKeys MDC keys whose values are copied from the enqueuing thread to the task.
 * Set this property both where tasks are enqueued and where they run.
 */
record TracingProperties(@DefaultValue List<String> mdcKeys) {

	private static final int MAX_KEYS = 32;

	TracingProperties {
		PropertyChecks.check("tracing.mdc-keys", mdcKeys,
				mdcKeys.size() <= MAX_KEYS && mdcKeys.stream().allMatch(Names::isIdentifier),
				"at most " + MAX_KEYS + " keys of " + Names.IDENTIFIER_RULE);
	}

}
