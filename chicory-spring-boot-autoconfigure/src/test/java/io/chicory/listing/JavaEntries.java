package io.chicory.listing;

import java.io.File;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.Target;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.ResourceUtils;
import org.springframework.util.StringUtils;

import io.chicory.TaskCall;

/**
 * Builds the lines of {@code api/java.txt} by reflection, from the public and protected
 * types and members outside {@code io.chicory.internal}.
 */
final class JavaEntries {

	private static final int SHOWN_MODIFIERS = Modifier.PROTECTED | Modifier.STATIC | Modifier.ABSTRACT
			| Modifier.FINAL;

	private JavaEntries() {
	}

	static List<String> read() throws IOException {
		Path classes = ResourceUtils.getFile(TaskCall.class.getProtectionDomain().getCodeSource().getLocation())
			.toPath();
		try (Stream<Path> files = Files.walk(classes)) {
			return files.map((file) -> classes.relativize(file).toString().replace(File.separatorChar, '.'))
				.filter((file) -> file.matches("io\\.chicory\\.(?!internal\\.)[\\w.$]+\\.class"))
				.<Class<?>>map((file) -> ClassUtils.resolveClassName(StringUtils.stripFilenameExtension(file), null))
				.filter(JavaEntries::isVisible)
				.flatMap((type) -> Stream.concat(declaration(type), members(type))
					.map((entry) -> TypeSignatures.name(type) + " " + entry))
				.toList();
		}
	}

	private static boolean isVisible(Class<?> type) {
		return isVisible(type.getModifiers())
				&& (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
	}

	private static boolean isVisible(int modifiers) {
		return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
	}

	private static Stream<String> declaration(Class<?> type) {
		if (type.isAnnotation()) {
			return Stream.concat(
					Stream.of(": annotation", ": retention " + type.getAnnotation(Retention.class).value()),
					Stream.of(type.getAnnotation(Target.class).value()).map((target) -> ": target " + target));
		}
		String kind = type.isEnum() ? "enum" : type.isRecord() ? "record"
				: type.isInterface() ? "interface" : modifiers(type.getModifiers()) + "class";
		Stream<String> supertypes = Stream
			.concat(Stream.ofNullable(type.getAnnotatedSuperclass()), Stream.of(type.getAnnotatedInterfaces()))
			.map(TypeSignatures::of)
			.filter((supertype) -> !supertype.matches("Object|Record|Enum<.*"))
			.map((supertype) -> ": is a " + supertype);
		Stream<String> functional = type.isAnnotationPresent(FunctionalInterface.class) ? Stream.of(": functional")
				: Stream.empty();
		return Stream
			.of(Stream.of(": " + ((type.isSealed() && !type.isEnum()) ? "sealed " : "") + kind
					+ TypeSignatures.variables(type.getTypeParameters())), supertypes, functional)
			.flatMap(Function.identity());
	}

	private static Stream<String> members(Class<?> type) {
		return Stream.<Member[]>of(type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
			.flatMap(Stream::of)
			.filter((member) -> isVisible(member.getModifiers()) && !member.isSynthetic() && !isImplied(member))
			.map((member) -> (member instanceof Field field) ? field(field)
					: (member instanceof Method method) ? method(method) : constructor((Constructor<?>) member));
	}

	private static boolean isImplied(Member member) {
		return member instanceof Method method && (ReflectionUtils.isObjectMethod(method)
				|| (method.getDeclaringClass().isEnum() && Set.of("values", "valueOf").contains(method.getName())));
	}

	private static String field(Field field) {
		if (field.isEnumConstant()) {
			return field.getName();
		}
		return field.getName() + ": " + modifiers(field.getModifiers()) + TypeSignatures.of(field.getAnnotatedType())
				+ (Modifier.isStatic(field.getModifiers()) ? " = " + value(ReflectionUtils.getField(field, null)) : "");
	}

	private static String method(Method method) {
		int modifiers = method.getModifiers() & (method.getDeclaringClass().isInterface() ? ~Modifier.ABSTRACT : ~0);
		String variables = TypeSignatures.variables(method.getTypeParameters());
		return method.getName() + parameters(method) + ": " + modifiers(modifiers)
				+ (method.isDefault() ? "default " : "") + (variables.isEmpty() ? "" : variables + " ")
				+ TypeSignatures.of(method.getAnnotatedReturnType()) + exceptions(method)
				+ ((method.getDefaultValue() != null) ? " = " + value(method.getDefaultValue()) : "");
	}

	private static String constructor(Constructor<?> constructor) {
		// A record's constructor is listed with its parameter names, or two components of
		// the same type could swap places unnoticed. Their nullness is listed on the
		// accessors.
		String parameters = constructor.getDeclaringClass().isRecord() ? Stream.of(constructor.getParameters())
			.map(JavaEntries::named)
			.collect(Collectors.joining(", ", "(", ")")) : parameters(constructor);
		return modifiers(constructor.getModifiers()) + "new" + parameters + exceptions(constructor);
	}

	private static String named(Parameter parameter) {
		return TypeSignatures.name(parameter.getType()) + " " + parameter.getName();
	}

	private static String parameters(Executable executable) {
		String types = TypeSignatures.of(executable.getAnnotatedParameterTypes(), ", ");
		return "(" + (executable.isVarArgs() ? types.replaceFirst("\\[](\\??)$", "...$1") : types) + ")";
	}

	private static String exceptions(Executable executable) {
		return (executable.getExceptionTypes().length > 0)
				? " throws " + TypeSignatures.of(executable.getAnnotatedExceptionTypes(), ", ") : "";
	}

	private static String modifiers(int modifiers) {
		return ((modifiers & SHOWN_MODIFIERS) != 0) ? Modifier.toString(modifiers & SHOWN_MODIFIERS) + " " : "";
	}

	private static String value(Object value) {
		if (value.getClass().isArray()) {
			return Stream.of(ObjectUtils.toObjectArray(value))
				.map(JavaEntries::value)
				.collect(Collectors.joining(", ", "{", "}"));
		}
		return (value instanceof String) ? "\"" + value + "\"" : value.toString();
	}

}
