package com.example.tenants;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.task.TaskExecutionAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.concurrent.DelegatingSecurityContextRunnable;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;

/**
 * Configures an application that follows multi-tenancy.md, and stands in for the filters
 * that give its requests a tenant and a user.
 */
@Configuration(proxyBeanMethods = false)
@Import({ TenantPropagation.class, UserPropagation.class })
@ImportAutoConfiguration(TaskExecutionAutoConfiguration.class)
@EnableAsync
@EnableMethodSecurity
class Recipe {

	static <T> T inRequest(String tenant, String user, Supplier<T> work) {
		SecurityContextHolder.setContext(
				new SecurityContextImpl(UsernamePasswordAuthenticationToken.authenticated(user, null, List.of())));
		try (var scope = TenantContext.open(tenant)) {
			return work.get();
		}
		finally {
			SecurityContextHolder.clearContext();
		}
	}

	/** Describes this thread's tenant and user, as in {@code acme/ann}. */
	static String whoAmI() {
		Authentication user = SecurityContextHolder.getContext().getAuthentication();
		return TenantContext.get() + "/" + ((user != null) ? user.getName() : null);
	}

	@Bean
	InMemoryUserDetailsManager users() {
		return new InMemoryUserDetailsManager(Stream.of("ann", "bob", "cy")
			.map((name) -> User.withUsername(name).password("{noop}password").roles("STAFF").build())
			.toList());
	}

	@Bean
	TaskDecorator passContextOn() {
		return (work) -> {
			String tenant = TenantContext.get();
			return new DelegatingSecurityContextRunnable(() -> {
				try (var scope = TenantContext.open(tenant)) {
					work.run();
				}
			});
		};
	}

}
