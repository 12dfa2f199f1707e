package io.chicory.autoconfigure;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Turns a start-up failure that an invalid property or task declaration caused into
 * Spring Boot's short report of the problem and its fix. This analyzer runs before Spring
 * Boot's analyzer for failed bindings, which could print the password in a URL.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
class InvalidConfigurationAnalyzer extends AbstractFailureAnalyzer<InvalidConfigurationException> {

	@Override
	protected FailureAnalysis analyze(Throwable rootFailure, InvalidConfigurationException cause) {
		return new FailureAnalysis(cause.problem(), cause.fix(), cause);
	}

}
