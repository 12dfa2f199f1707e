package io.chicory.internal.actuate.web;

import java.util.Map;

/**
 * The headers of the endpoint's answers, which an Actuator operation cannot set.
 */
final class ResponseHeaders {

	static final Map<String, String> SECURITY_HEADERS = Map.of("Content-Security-Policy",
			"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
					+ "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
			"X-Content-Type-Options", "nosniff", "Cache-Control", "no-store");

	/** The only route that reads the CSRF token, since doing so can start a session. */
	static final String SESSION_ROUTE = "/session";

	static final String CSRF_HEADER = "Chicory-Csrf-Header";

	static final String CSRF_TOKEN = "Chicory-Csrf-Token";

	private ResponseHeaders() {
	}

}
