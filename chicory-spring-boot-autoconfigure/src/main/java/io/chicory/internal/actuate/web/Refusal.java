package io.chicory.internal.actuate.web;

import java.util.Collection;

import io.chicory.internal.support.Names;

/**
 * A request that is well formed, but cannot be met.
 */
final class Refusal extends RuntimeException {

	private final int status;

	private Refusal(int status, String message) {
		super(message);
		this.status = status;
	}

	static Refusal noSuch(String kind, String name) {
		return new Refusal(404, "There is no " + kind + " " + Names.quote(name));
	}

	static Refusal noSuchRoute(String path, String method, Collection<String> routes) {
		return new Refusal(404,
				method + " takes " + String.join(", ", routes) + ". There is no route " + Names.quote(path));
	}

	static Refusal conflict(String message) {
		return new Refusal(409, message);
	}

	int status() {
		return this.status;
	}

}
