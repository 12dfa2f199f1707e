package io.chicory.internal.actuate.web;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.web.servlet.HandlerInterceptor;

/**
 * Adds the security and CSRF {@link ResponseHeaders} to the {@code chicory} endpoint's
 * responses on Spring MVC.
 */
public final class ResponseHeadersInterceptor implements HandlerInterceptor {

	@Override
	public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
		ResponseHeaders.SECURITY_HEADERS.forEach(response::setHeader);
		// The attribute is named by a string, so that CsrfToken is loaded only if Spring
		// Security is present.
		Object attribute = request.getAttribute("org.springframework.security.web.csrf.CsrfToken");
		if (attribute != null && request.getRequestURI().endsWith(ResponseHeaders.SESSION_ROUTE)) {
			CsrfToken token = (CsrfToken) attribute;
			response.setHeader(ResponseHeaders.CSRF_HEADER, token.getHeaderName());
			response.setHeader(ResponseHeaders.CSRF_TOKEN, token.getToken());
		}
		return true;
	}

}
