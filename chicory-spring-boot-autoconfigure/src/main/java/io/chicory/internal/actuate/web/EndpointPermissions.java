package io.chicory.internal.actuate.web;

import java.security.Principal;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;

/**
 * What the endpoint is configured to allow.
 *
 * @param actionsAllowed whether its access is unrestricted
 * @param showValues when task data is shown
 * @param roles who is authorized to see it
 */
public record EndpointPermissions(boolean actionsAllowed, Show showValues, Set<String> roles) {

	Caller callerFor(SecurityContext security) {
		// WebFlux gives the anonymous user as a principal, where a servlet gives none.
		Principal user = security.isUserInRole("ANONYMOUS") ? null : security.getPrincipal();
		return new Caller((user != null) ? user.getName() : null, this.actionsAllowed,
				this.showValues.isShown((user != null) ? security : SecurityContext.NONE, this.roles));
	}

	/**
	 * Who asks, and what they may do.
	 *
	 * @param user their name, if they are signed in
	 * @param actions whether the endpoint takes actions
	 * @param values whether they may see task data
	 */
	record Caller(@Nullable String user, boolean actions, boolean values) {
	}

}
