package io.chicory.autoconfigure;

import java.util.List;

import org.springframework.boot.context.properties.bind.DefaultValue;

import io.chicory.internal.support.Names;

/**
 * The properties under {@code chicory.tracing}.
 *
 * @param mdcKeys MDC keys whose values go from the enqueuing thread to the task. Set it
 * where tasks are enqueued and where they run.
 */
record TracingProperties(@DefaultValue List<String> mdcKeys) {

	private static final int MAX_KEYS = 32;

	TracingProperties {
		PropertyChecks.check("tracing.mdc-keys", mdcKeys,
				mdcKeys.size() <= MAX_KEYS && mdcKeys.stream().allMatch(Names::isIdentifier),
				"at most " + MAX_KEYS + " keys of " + Names.IDENTIFIER_RULE);
	}

}
