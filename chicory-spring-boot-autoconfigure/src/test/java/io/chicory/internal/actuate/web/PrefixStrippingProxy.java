package io.chicory.internal.actuate.web;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.List;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;

import io.chicory.testing.TestRedis;

/**
 * Serves a test application under a path prefix, as a reverse proxy that strips the
 * prefix and sends no forwarding headers.
 */
final class PrefixStrippingProxy implements AutoCloseable {

	private static final String PREFIX = "/edge/shop";

	private final HttpServer server = HttpServer.create(new InetSocketAddress(TestRedis.HOST, 0), 0);

	PrefixStrippingProxy(EndpointClient client) throws IOException {
		this.server.createContext(PREFIX, (exchange) -> forward(exchange, client));
		this.server.start();
	}

	String url() {
		return "http://" + TestRedis.HOST + ":" + this.server.getAddress().getPort() + PREFIX;
	}

	private static void forward(HttpExchange exchange, EndpointClient client) throws IOException {
		try (exchange) {
			HttpRequest.Builder request = HttpRequest
				.newBuilder(
						URI.create(client.origin() + exchange.getRequestURI().toString().substring(PREFIX.length())))
				.method(exchange.getRequestMethod(),
						HttpRequest.BodyPublishers.ofByteArray(exchange.getRequestBody().readAllBytes()));
			for (String name : List.of("Accept", "Content-Type")) {
				exchange.getRequestHeaders()
					.getOrDefault(name, List.of())
					.forEach((value) -> request.header(name, value));
			}
			HttpResponse<String> response = client.send(request);
			exchange.getResponseHeaders().putAll(response.headers().map());
			byte[] body = response.body().getBytes(StandardCharsets.UTF_8);
			exchange.sendResponseHeaders(response.statusCode(), body.length);
			exchange.getResponseBody().write(body);
		}
	}

	@Override
	public void close() {
		this.server.stop(0);
	}

}
