package io.chicory.internal.actuate.web;

import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.support.Names;

/**
 * Finds the fields of a request that Actuator would silently drop, where that would
 * select more tasks than the caller meant. Each method returns the reason to refuse the
 * request, or {@code null} if there is none.
 */
final class DroppedFields {

	// Spring Security also accepts its CSRF token in this parameter.
	private static final String CSRF_PARAMETER = "_csrf";

	private static final List<String> KEY_FILTERS = List.of("limitKey", "fairnessKey");

	private DroppedFields() {
	}

	static @Nullable String inAction(Map<String, Object> fields, Set<String> known) {
		for (String filter : KEY_FILTERS) {
			if (fields.containsKey(filter) && fields.get(filter) == null) {
				return filter + " must not be null. To select the tasks of every key, leave it out";
			}
		}
		return fields.keySet()
			.stream()
			.filter((name) -> !known.contains(name) && !name.equals(CSRF_PARAMETER))
			.sorted()
			.findFirst()
			.map((name) -> "No action has the field " + Names.quote(name))
			.orElse(null);
	}

	// A read may have parameters of the client's own, so only another spelling of a key
	// filter is refused.
	static @Nullable String inRead(Map<String, Object> parameters) {
		for (String name : parameters.keySet()) {
			for (String filter : KEY_FILTERS) {
				if (!name.equals(filter) && name.replace("-", "").replace("_", "").equalsIgnoreCase(filter)) {
					return "There is no parameter " + Names.quote(name) + ". Use " + filter;
				}
			}
		}
		return null;
	}

}
