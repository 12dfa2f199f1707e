package io.chicory.autoconfigure;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Reports a wrong property or task as a short description and its fix. It goes before
 * Spring Boot's analysis of a failed binding, which could print a URL's password.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
class InvalidConfigurationAnalyzer extends AbstractFailureAnalyzer<InvalidConfigurationException> {

	@Override
	protected FailureAnalysis analyze(Throwable rootFailure, InvalidConfigurationException cause) {
		return new FailureAnalysis(cause.problem(), cause.fix(), cause);
	}

}
