package io.chicory.internal.actuate.web;

import java.net.CookieManager;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;

import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Sends one user's HTTP requests to the {@code chicory} endpoint of a test application,
 * and builds such applications with the {@link ShopTasks}.
 */
record EndpointClient(App app, HttpClient http, List<String> headers) {

	static final String ALLOW_ACTIONS = "management.endpoint.chicory.access=unrestricted";

	static final String SHOW_VALUES = "management.endpoint.chicory.show-values=always";

	static Apps.Builder appBuilder(Apps apps, WebApplicationType stack, Class<?>... more) {
		return apps.with(ShopTasks.class, Web.class)
			.customize((builder) -> builder.web(stack).sources(more))
			// With Tomcat and Netty both on the class path, WebFlux would run on Tomcat
			// and have no event loop.
			.set("spring.autoconfigure.exclude=org.springframework.boot.tomcat.autoconfigure.reactive.TomcatReactiveWebServerAutoConfiguration,"
					+ "org.springframework.boot.tomcat.autoconfigure.actuate.web.server.TomcatReactiveManagementContextAutoConfiguration")
			.set("server.address=" + TestRedis.HOST, "server.port=0", "server.shutdown=immediate",
					"management.endpoints.web.exposure.include=chicory", "chicory.limits.serial.concurrency=1");
	}

	static EndpointClient of(App app) {
		return new EndpointClient(app,
				HttpClient.newBuilder()
					.version(HttpClient.Version.HTTP_1_1)
					.proxy(HttpClient.Builder.NO_PROXY)
					.cookieHandler(new CookieManager())
					.build(),
				List.of());
	}

	static String encode(String text) {
		return URLEncoder.encode(text, StandardCharsets.UTF_8).replace("+", "%20");
	}

	static String basic(String user) {
		return "Basic " + Base64.getEncoder().encodeToString((user + ":password").getBytes(StandardCharsets.UTF_8));
	}

	/** Returns a new client that is signed in as this user and sends the CSRF token. */
	EndpointClient as(String user) {
		EndpointClient visitor = of(this.app).with("Authorization", basic(user));
		HttpResponse<String> session = visitor.send(visitor.request("session"));
		return visitor.with(session.headers().firstValue("Chicory-Csrf-Header").orElseThrow(),
				session.headers().firstValue("Chicory-Csrf-Token").orElseThrow());
	}

	EndpointClient with(String header, String value) {
		return new EndpointClient(this.app, this.http,
				Stream.concat(this.headers.stream(), Stream.of(header, value)).toList());
	}

	String origin() {
		return "http://" + TestRedis.HOST + ":"
				+ this.app.context().getEnvironment().getProperty("local.management.port");
	}

	JsonNode get(String path) {
		return get(path, 200);
	}

	JsonNode get(String path, int status) {
		return json(send(request(path)), status);
	}

	/** Posts alternating field names and values as a JSON object. */
	JsonNode post(String path, int status, Object... fields) {
		Map<Object, Object> body = new LinkedHashMap<>();
		for (int i = 0; i < fields.length; i += 2) {
			body.put(fields[i], fields[i + 1]);
		}
		return json(send(request(path).header("Content-Type", "application/json")
			.POST(HttpRequest.BodyPublishers.ofString(JsonMapper.shared().writeValueAsString(body)))), status);
	}

	int postAndCountChanges(String path, Object... fields) {
		return post(path, 200, fields).get("changed").asInt();
	}

	HttpRequest.Builder request(String path) {
		HttpRequest.Builder request = HttpRequest
			.newBuilder(URI.create(origin() + "/actuator/chicory" + (path.isEmpty() ? "" : "/" + path)));
		return this.headers.isEmpty() ? request : request.headers(this.headers.toArray(String[]::new));
	}

	HttpResponse<String> send(HttpRequest.Builder request) {
		return this.http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
	}

	private static JsonNode json(HttpResponse<String> response, int status) {
		assertThat(response.statusCode()).as("%s: %s", response.uri(), response.body()).isEqualTo(status);
		return response.headers().firstValue("Content-Type").orElse("").contains("json")
				? JsonMapper.shared().readTree(response.body()) : JsonMapper.shared().missingNode();
	}

	@EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
	static class Web {

	}

}
