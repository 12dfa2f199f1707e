package io.chicory.internal.actuate.web;

import java.util.Map;

/**
 * Defines the security and CSRF headers of the {@code chicory} endpoint's responses. An
 * Actuator operation cannot set headers, so {@link ResponseHeadersInterceptor} or
 * {@link ResponseHeadersWebFilter} adds them.
 */
final class ResponseHeaders {

	static final Map<String, String> SECURITY_HEADERS = Map.of("Content-Security-Policy",
			"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
					+ "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
			"X-Content-Type-Options", "nosniff", "Cache-Control", "no-store");

	/**
	 * The only route that returns the CSRF token, because reading the token can start an
	 * HTTP session.
	 */
	static final String SESSION_ROUTE = "/session";

	static final String CSRF_HEADER = "Chicory-Csrf-Header";

	static final String CSRF_TOKEN = "Chicory-Csrf-Token";

	private ResponseHeaders() {
	}

}
