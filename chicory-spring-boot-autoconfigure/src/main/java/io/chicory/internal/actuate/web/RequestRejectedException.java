package io.chicory.internal.actuate.web;

import java.util.Collection;

import io.chicory.internal.support.Names;

/**
 * Rejects a well-formed request to the {@code chicory} endpoint with status 404 (not
 * found) or 409 (conflict).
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
