package io.chicory.internal.actuate.web;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * Maps the {@code chicory} endpoint's path templates to their handlers, for one HTTP
 * method, and dispatches each request to its handler.
 */
final class RouteTable {

	private final Map<String, Function<EndpointRequest, Object>> handlers = new LinkedHashMap<>();

	private final String method;

	RouteTable(String method) {
		this.method = method;
	}

	void add(String route, Function<EndpointRequest, Object> handler) {
		this.handlers.put(route, handler);
	}

	Object dispatch(EndpointRequest request) {
		Function<EndpointRequest, Object> handler = this.handlers.get(request.route());
		if (handler == null) {
			throw RequestRejectedException.routeNotFound(String.join("/", request.path()), this.method,
					this.handlers.keySet());
		}
		return handler.apply(request);
	}

}
