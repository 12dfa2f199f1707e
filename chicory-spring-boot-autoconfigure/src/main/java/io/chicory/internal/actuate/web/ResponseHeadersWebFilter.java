package io.chicory.internal.actuate.web;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.PathContainer;
import org.springframework.security.web.server.csrf.CsrfToken;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/**
 * Adds the security and CSRF {@link ResponseHeaders} to the {@code chicory} endpoint's
 * responses on WebFlux. The filter declares no order, so it runs after Spring Security's
 * filters have provided the CSRF token.
 */
public final class ResponseHeadersWebFilter implements WebFilter {

	private final PathPattern paths;

	public ResponseHeadersWebFilter(String paths) {
		this.paths = PathPatternParser.defaultInstance.parse(paths);
	}

	@Override
	public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
		PathContainer path = exchange.getRequest().getPath().pathWithinApplication();
		if (!this.paths.matches(path)) {
			return chain.filter(exchange);
		}
		HttpHeaders headers = exchange.getResponse().getHeaders();
		ResponseHeaders.SECURITY_HEADERS.forEach(headers::set);
		// The attribute is named by a string, so that CsrfToken is loaded only if Spring
		// Security is present.
		Mono<?> attribute = exchange.getAttribute("org.springframework.security.web.server.csrf.CsrfToken");
		if (attribute == null || !path.value().endsWith(ResponseHeaders.SESSION_ROUTE)) {
			return chain.filter(exchange);
		}
		return attribute.doOnNext((value) -> {
			CsrfToken token = (CsrfToken) value;
			headers.set(ResponseHeaders.CSRF_HEADER, token.getHeaderName());
			headers.set(ResponseHeaders.CSRF_TOKEN, token.getToken());
		}).then(Mono.defer(() -> chain.filter(exchange)));
	}

}
