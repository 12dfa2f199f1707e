package io.chicory.internal.store.redis.connection;

import io.lettuce.core.RedisURI;

/**
 * Where one Redis process listens.
 *
 * @param host its name or address
 * @param port its port
 */
record NodeAddress(String host, int port) {

	static NodeAddress of(RedisURI uri) {
		return new NodeAddress(uri.getHost(), uri.getPort());
	}

}
