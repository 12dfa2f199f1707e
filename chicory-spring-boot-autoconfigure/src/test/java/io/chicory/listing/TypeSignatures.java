package io.chicory.listing;

import java.lang.reflect.AnnotatedArrayType;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.AnnotatedWildcardType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Formats reflected Java types for {@code api/java.txt} as source code would write them,
 * in the same way on every JDK.
 */
final class TypeSignatures {

	private static final Pattern OBVIOUS_PACKAGE = Pattern
		.compile("^(io\\.chicory\\.|java\\.(lang|util|time)\\.(?=[A-Z]))");

	private TypeSignatures() {
	}

	static String name(Class<?> type) {
		return OBVIOUS_PACKAGE.matcher(type.getTypeName()).replaceFirst("").replace('$', '.');
	}

	/** Formats a type, with a question mark after each nullable type. */
	static String of(AnnotatedType type) {
		return plain(type) + (type.isAnnotationPresent(Nullable.class) ? "?" : "");
	}

	static String of(AnnotatedType[] types, String separator) {
		return Stream.of(types).map(TypeSignatures::of).collect(Collectors.joining(separator));
	}

	static String variables(TypeVariable<?>[] variables) {
		return (variables.length == 0) ? ""
				: Stream.of(variables)
					.map((variable) -> variable.getName() + upperBounds(variable.getAnnotatedBounds()))
					.collect(Collectors.joining(", ", "<", ">"));
	}

	private static String plain(AnnotatedType type) {
		if (type instanceof AnnotatedArrayType array) {
			return of(array.getAnnotatedGenericComponentType()) + "[]";
		}
		if (type instanceof AnnotatedParameterizedType generic) {
			return name((Class<?>) ((ParameterizedType) generic.getType()).getRawType()) + "<"
					+ of(generic.getAnnotatedActualTypeArguments(), ", ") + ">";
		}
		if (type instanceof AnnotatedWildcardType wildcard) {
			AnnotatedType[] lower = wildcard.getAnnotatedLowerBounds();
			return "?" + ((lower.length > 0) ? " super " + of(lower, " & ")
					: upperBounds(wildcard.getAnnotatedUpperBounds()));
		}
		Type simple = type.getType();
		return (simple instanceof Class<?> raw) ? name(raw) : simple.getTypeName();
	}

	private static String upperBounds(AnnotatedType[] bounds) {
		String written = of(bounds, " & ");
		return written.equals("Object") ? "" : " extends " + written;
	}

}
