package com.example.manual;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Locale;

import org.junit.jupiter.api.Test;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;

import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the Spring Security example of operations.md. */
class SecurityExampleTests {

	private final HttpClient http = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

	@Test
	void usersMayLookAndOnlyOperatorsMayAct() throws Exception {
		try (Apps apps = new Apps()) {
			App app = apps.with(Guarded.class, Invoices.class)
				.customize((builder) -> builder.web(WebApplicationType.SERVLET))
				.set("server.address=" + TestRedis.HOST, "server.port=0", "server.shutdown=immediate",
						"management.endpoints.web.exposure.include=chicory",
						"management.endpoint.chicory.access=unrestricted")
				.start();
			URI queue = URI.create(
					"http://" + TestRedis.HOST + ":" + app.context().getEnvironment().getProperty("local.server.port")
							+ "/actuator/chicory/queues/billing");
			app.run(TaskCall.of(Invoices::render, 1L, Locale.UK));
			HttpRequest.Builder look = HttpRequest.newBuilder(queue);
			HttpRequest.Builder pause = look.copy()
				.header("Content-Type", "application/json")
				.POST(HttpRequest.BodyPublishers.ofString("{\"action\": \"pause\"}"));
			assertThat(status(look, "stranger")).isEqualTo(401);
			assertThat(status(look, "clerk")).isEqualTo(200);
			assertThat(status(pause, "clerk")).isEqualTo(403);
			assertThat(status(pause, "operator")).isEqualTo(200);
		}
	}

	private int status(HttpRequest.Builder request, String user) throws Exception {
		String login = "Basic " + HttpHeaders.encodeBasicAuth(user, "password", null);
		return this.http
			.send(request.copy().header("Authorization", login).build(), HttpResponse.BodyHandlers.discarding())
			.statusCode();
	}

	@EnableWebSecurity
	@EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
	static class Guarded {

		@Bean
		SecurityFilterChain chain(HttpSecurity http) {
			http.authorizeHttpRequests((requests) -> requests.requestMatchers(HttpMethod.POST, "/actuator/chicory/**")
				.hasRole("OPS")
				.anyRequest()
				.authenticated());
			// Without CSRF protection, only the role can be why an action is refused.
			return http.csrf((csrf) -> csrf.disable()).httpBasic(Customizer.withDefaults()).build();
		}

		@Bean
		UserDetailsService accounts() {
			return new InMemoryUserDetailsManager(
					User.withUsername("clerk").password("{noop}password").roles("STAFF").build(),
					User.withUsername("operator").password("{noop}password").roles("OPS").build());
		}

	}

}
