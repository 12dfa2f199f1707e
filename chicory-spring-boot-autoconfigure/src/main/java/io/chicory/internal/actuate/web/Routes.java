package io.chicory.internal.actuate.web;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * The routes of one HTTP method.
 */
final class Routes {

	private final Map<String, Function<Request, Object>> handlers = new LinkedHashMap<>();

	private final String method;

	Routes(String method) {
		this.method = method;
	}

	void add(String route, Function<Request, Object> handler) {
		this.handlers.put(route, handler);
	}

	Object answer(Request request) {
		Function<Request, Object> handler = this.handlers.get(request.route());
		if (handler == null) {
			throw Refusal.noSuchRoute(String.join("/", request.path()), this.method, this.handlers.keySet());
		}
		return handler.apply(request);
	}

}
