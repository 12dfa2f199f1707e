package io.chicory.internal.actuate.web;

import java.security.Principal;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;

/**
 * Decides what a caller of the {@code chicory} endpoint may do and see, from the {@code
 * management.endpoint.chicory.*} properties.
 *
 * @param actionsAllowed whether the endpoint's access is unrestricted
 * @param showValues when task data, such as arguments and results, is shown
 * @param roles the roles that are authorized to see task data
 */
public record EndpointPermissions(boolean actionsAllowed, Show showValues, Set<String> roles) {

	Caller callerFor(SecurityContext security) {
		// WebFlux reports the anonymous user as a principal, whereas a servlet container
		// reports no principal.
		Principal user = security.isUserInRole("ANONYMOUS") ? null : security.getPrincipal();
		return new Caller((user != null) ? user.getName() : null, this.actionsAllowed,
				this.showValues.isShown((user != null) ? security : SecurityContext.NONE, this.roles));
	}

	/**
	 * Describes the sender of a request. The components' names are JSON field names of
	 * the {@code session} route.
	 *
	 * @param user the user's name, if the user is signed in
	 * @param actions whether the endpoint accepts actions
	 * @param values whether the user may see task data
	 */
	record Caller(@Nullable String user, boolean actions, boolean values) {
	}

}
