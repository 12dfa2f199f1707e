package io.chicory.internal.store.redis.connection;

import io.lettuce.core.RedisURI;

/**
 * Identifies one Redis process by its host and port.
 *
 * @param host the host name or IP address
 * @param port the TCP port
 */
record NodeAddress(String host, int port) {

	static NodeAddress of(RedisURI uri) {
		return new NodeAddress(uri.getHost(), uri.getPort());
	}

}
