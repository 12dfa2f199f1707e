package io.chicory;

import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodType;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

import io.chicory.TaskCall.Target.Referenced;

/**
 * Finds the {@link ChicoryTask} method behind a method reference such as
 * {@code Invoices::render}, by reading the reference's serialized form. The result is
 * cached for each place in the code where a reference is written.
 */
final class MethodReferenceResolver {

	private static final String USAGE = " Write TaskCall.of(Invoices::render, 42L), where Invoices is the class or"
			+ " interface and render has @ChicoryTask, or TaskCall.named(\"invoices.render\", 42L).";

	// Kotlin compiles Type::method to a static adapter named caller$method, and appends a
	// number if that name is already taken.
	private static final Pattern KOTLIN_ADAPTER = Pattern.compile(".*\\$(?!lambda\\b)(\\D[^$]*)(\\$\\d+)?");

	// Unlike a map keyed by class, a ClassValue lets the classes of a restarted
	// application be unloaded.
	private static final ClassValue<AtomicReference<@Nullable Referenced>> CACHE = new ClassValue<>() {

		@Override
		protected AtomicReference<@Nullable Referenced> computeValue(Class<?> type) {
			return new AtomicReference<>();
		}

	};

	private MethodReferenceResolver() {
	}

	static Referenced resolve(TaskReference reference) {
		Assert.notNull(reference, "task must not be null");
		AtomicReference<@Nullable Referenced> cached = CACHE.get(reference.getClass());
		Referenced target = cached.get();
		if (target == null) {
			target = findMethod(toSerializedLambda(reference), reference.getClass().getClassLoader());
			cached.set(target);
		}
		return target;
	}

	private static SerializedLambda toSerializedLambda(TaskReference reference) {
		Method writeReplace = ReflectionUtils.findMethod(reference.getClass(), "writeReplace");
		if (writeReplace != null) {
			ReflectionUtils.makeAccessible(writeReplace);
			if (ReflectionUtils.invokeMethod(writeReplace, reference) instanceof SerializedLambda lambda) {
				return lambda;
			}
		}
		throw invalidReference("An instance of " + reference.getClass().getName() + " is not a method reference.");
	}

	private static Referenced findMethod(SerializedLambda lambda, ClassLoader loader) {
		String name = lambda.getImplMethodName();
		Matcher adapter = KOTLIN_ADAPTER.matcher(name);
		boolean kotlin = lambda.getImplMethodKind() == MethodHandleInfo.REF_invokeStatic && adapter.matches()
				&& KotlinDetector.isKotlinType(ClassUtils
					.resolveClassName(ClassUtils.convertResourcePathToClassName(lambda.getImplClass()), loader));
		if (kotlin) {
			name = adapter.group(1);
		}
		else if (name.contains("lambda$")) {
			throw invalidReference("A lambda cannot be enqueued, as only a task's name is stored.");
		}
		if (lambda.getCapturedArgCount() > 0) {
			throw invalidReference(
					"The reference to '" + name + "' is bound to an object, which a worker cannot have.");
		}
		int kind = lambda.getImplMethodKind();
		if ((kind == MethodHandleInfo.REF_invokeStatic && !kotlin) || kind == MethodHandleInfo.REF_newInvokeSpecial) {
			throw invalidReference("'" + name + "' is static or a constructor, but a task is a method of a bean.");
		}
		Class<?> type = MethodType.fromMethodDescriptorString(lambda.getInstantiatedMethodType(), loader)
			.parameterType(0);
		MethodType signature = MethodType.fromMethodDescriptorString(lambda.getImplMethodSignature(), loader);
		if (kotlin) {
			return new Referenced(type,
					findKotlinFunction(type, name, signature.dropParameterTypes(0, 1).parameterArray()));
		}
		Method method = ReflectionUtils.findMethod(type, name, signature.parameterArray());
		if (method == null) {
			method = ClassUtils.getMethodIfAvailable(type, name, signature.parameterArray());
		}
		if (method == null || !AnnotatedElementUtils.hasAnnotation(method, ChicoryTask.class)) {
			throw invalidReference(type.getSimpleName() + "." + name + " is not annotated with @ChicoryTask.");
		}
		return new Referenced(type, BridgeMethodResolver.findBridgedMethod(method));
	}

	// An exact lookup would fail. Kotlin's adapter has the parameter types that the
	// caller sees, with generics filled in, and its name lacks the module suffix that an
	// internal function has.
	private static Method findKotlinFunction(Class<?> type, String name, Class<?>[] parameters) {
		ReflectionUtils.MethodFilter fits = (method) -> (method.getName() + "$").startsWith(name + "$")
				&& method.getParameterCount() == parameters.length && IntStream.range(0, parameters.length)
					.allMatch((i) -> ClassUtils.isAssignable(method.getParameterTypes()[i], parameters[i]));
		List<Method> fitting = MethodIntrospector.selectMethods(type, fits)
			.stream()
			.map(BridgeMethodResolver::findBridgedMethod)
			.distinct()
			.toList();
		return fitting.stream()
			.filter((method) -> fitting.size() == 1 || Arrays.equals(method.getParameterTypes(), parameters))
			.filter((method) -> AnnotatedElementUtils.hasAnnotation(method, ChicoryTask.class))
			.findFirst()
			.orElseThrow(() -> invalidReference(type.getSimpleName() + " has no @ChicoryTask function '" + name
					+ "' that takes just these arguments. Pass those with defaults too."));
	}

	private static IllegalArgumentException invalidReference(String cause) {
		return new IllegalArgumentException(cause + USAGE);
	}

}
