package com.example.tenants;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.security.authentication.AccountStatusUserDetailsChecker;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;

import io.chicory.EnqueueInterceptor;
import io.chicory.TaskInterceptor;

/** Runs each task as the user who enqueued it, as multi-tenancy.md shows. */
@Configuration
class UserPropagation {

	@Bean
	EnqueueInterceptor sendUser() {
		return (call) -> {
			Authentication user = SecurityContextHolder.getContext().getAuthentication();
			boolean signedIn = new AuthenticationTrustResolverImpl().isAuthenticated(user);
			return signedIn ? call.withHeader("app.user", user.getName()) : call;
		};
	}

	@Bean
	@Order(2)
	TaskInterceptor restoreUser(UserDetailsService users) {
		return (task, invocation) -> {
			SecurityContext context = SecurityContextHolder.createEmptyContext();
			String name = task.headers().get("app.user");
			if (name != null) {
				UserDetails user = users.loadUserByUsername(name);
				new AccountStatusUserDetailsChecker().check(user);
				context.setAuthentication(
						UsernamePasswordAuthenticationToken.authenticated(user, null, user.getAuthorities()));
			}
			SecurityContextHolder.setContext(context);
			try {
				return invocation.proceed();
			}
			finally {
				SecurityContextHolder.clearContext();
			}
		};
	}

}
