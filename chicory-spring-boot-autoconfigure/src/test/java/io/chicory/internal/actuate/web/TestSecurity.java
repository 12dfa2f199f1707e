package io.chicory.internal.actuate.web;

import java.util.List;

import org.springframework.boot.WebApplicationType;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.config.annotation.web.reactive.EnableWebFluxSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.MapReactiveUserDetailsService;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;

/**
 * Configures Spring Security with CSRF protection and two users for the endpoint's tests.
 * Only {@code auditor} has the role {@code AUDIT}, and anyone may request the {@code
 * session} route.
 */
final class TestSecurity {

	private static final List<UserDetails> USERS = List.of(
			User.withUsername("auditor").password("{noop}password").roles("AUDIT").build(),
			User.withUsername("operator").password("{noop}password").roles("OPS").build());

	private TestSecurity() {
	}

	static Class<?> on(WebApplicationType stack) {
		return (stack == WebApplicationType.SERVLET) ? ForServlet.class : ForReactive.class;
	}

	// The default encoder would hash the password on every request, which is slow.
	private static PasswordEncoder plain() {
		return new PasswordEncoder() {
			@Override
			public String encode(CharSequence password) {
				return "{noop}" + password;
			}

			@Override
			public boolean matches(CharSequence password, String encoded) {
				return encode(password).equals(encoded);
			}
		};
	}

	@Configuration(proxyBeanMethods = false)
	@EnableWebSecurity
	static class ForServlet {

		@Bean
		SecurityFilterChain chain(HttpSecurity http, Environment environment) {
			if (environment.containsProperty("csrf-in-cookie")) {
				http.csrf((csrf) -> csrf.spa());
			}
			return http
				.authorizeHttpRequests((requests) -> requests.requestMatchers("/actuator/chicory/session", "/error")
					.permitAll()
					.anyRequest()
					.authenticated())
				.httpBasic(Customizer.withDefaults())
				.build();
		}

		@Bean
		UserDetailsService accounts() {
			return new InMemoryUserDetailsManager(USERS);
		}

		@Bean
		PasswordEncoder passwords() {
			return plain();
		}

	}

	@Configuration(proxyBeanMethods = false)
	@EnableWebFluxSecurity
	static class ForReactive {

		@Bean
		SecurityWebFilterChain chain(ServerHttpSecurity http) {
			return http
				.authorizeExchange((requests) -> requests.pathMatchers("/actuator/chicory/session")
					.permitAll()
					.anyExchange()
					.authenticated())
				.anonymous(Customizer.withDefaults())
				.httpBasic(Customizer.withDefaults())
				.build();
		}

		@Bean
		MapReactiveUserDetailsService accounts() {
			return new MapReactiveUserDetailsService(USERS);
		}

		@Bean
		PasswordEncoder passwords() {
			return plain();
		}

	}

}
