package io.chicory.internal.store.redis;

import io.lettuce.core.RedisURI;

/**
 * Where one Redis process listens.
 *
 * @param host its name or address
 * @param port its port
 */
record Node(String host, int port) {

	static Node of(RedisURI uri) {
		return new Node(uri.getHost(), uri.getPort());
	}

}
