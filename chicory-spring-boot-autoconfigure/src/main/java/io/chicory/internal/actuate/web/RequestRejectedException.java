package io.chicory.internal.actuate.web;

import java.util.Collection;

import io.chicory.internal.support.Names;

/**
 * A request that is well formed, but cannot be met.
 */
final class RequestRejectedException extends RuntimeException {

	private final int status;

	private RequestRejectedException(int status, String message) {
		super(message);
		this.status = status;
	}

	static RequestRejectedException notFound(String kind, String name) {
		return new RequestRejectedException(404, "There is no " + kind + " " + Names.quote(name));
	}

	static RequestRejectedException routeNotFound(String path, String method, Collection<String> routes) {
		return new RequestRejectedException(404,
				method + " takes " + String.join(", ", routes) + ". There is no route " + Names.quote(path));
	}

	static RequestRejectedException conflict(String message) {
		return new RequestRejectedException(409, message);
	}

	int status() {
		return this.status;
	}

}
