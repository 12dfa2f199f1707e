package io.chicory.internal.task;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.Stream;

import org.springframework.core.GenericTypeResolver;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.scheduling.annotation.Async;
import org.springframework.util.ClassUtils;

import io.chicory.TaskContext;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Rejects {@code @ChicoryTask} methods that a worker cannot run correctly. Some cannot be
 * called through their bean, such as private methods. Others return before their work has
 * ended, such as reactive methods, and would wrongly count as successes.
 */
final class TaskMethodValidator {

	private static final String RETURN_TYPE_ADVICE = "Return a plain value, a CompletionStage or a CompletableFuture.";

	private TaskMethodValidator() {
	}

	static void validate(Class<?> owner, Method method) {
		String task = "Task method " + owner.getSimpleName() + "." + method.getName();
		Class<?> returned = method.getReturnType();
		boolean stage = returned == CompletionStage.class || returned == CompletableFuture.class;
		if (Modifier.isStatic(method.getModifiers()) || Modifier.isPrivate(method.getModifiers())) {
			throw new InvalidConfigurationException(
					task + " is static or private, so it cannot be called through its bean.",
					"Make it a public instance method.");
		}
		if (Arrays.stream(method.getParameterTypes()).skip(1).anyMatch(TaskContext.class::equals)) {
			throw new InvalidConfigurationException(task + " takes a TaskContext after another parameter.",
					"Make the TaskContext its first parameter.");
		}
		if (KotlinDetector.isSuspendingFunction(method)) {
			throw new InvalidConfigurationException(task + " is a suspend function.",
					"Wrap its body in runBlocking { }, or return future { }.");
		}
		// Kotlin's Deferred and Flow are matched by name, because Spring has adapters for
		// them only when the coroutines' Reactor bridge is on the class path.
		if (!stage && (Future.class.isAssignableFrom(returned) || returned.getName().startsWith("kotlinx.coroutines.")
				|| ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned) != null)) {
			throw new InvalidConfigurationException(
					task + " returns a " + returned.getSimpleName() + ", whose end a worker cannot follow.",
					RETURN_TYPE_ADVICE);
		}
		// Spring's @Async cannot return a plain CompletionStage.
		if (returned != CompletableFuture.class && (AnnotatedElementUtils.hasAnnotation(method, Async.class)
				|| AnnotatedElementUtils.hasAnnotation(owner, Async.class))) {
			throw new InvalidConfigurationException(task + " is @Async, so a worker cannot follow it to its end.",
					"Remove @Async, or return a CompletableFuture.");
		}
		if (KotlinDetector.isKotlinPresent()
				&& !ClassUtils.isPresent("tools.jackson.module.kotlin.KotlinModule", owner.getClassLoader())) {
			Stream.concat(Stream.of(method.getGenericParameterTypes()), Stream.of(method.getGenericReturnType()))
				.forEach((type) -> rejectDataClass(task, GenericTypeResolver.resolveType(type, owner)));
		}
	}

	// Without its Kotlin module, Jackson ignores a data class's default values, and may
	// leave properties unset.
	private static void rejectDataClass(String task, Type type) {
		if (type instanceof ParameterizedType generic) {
			rejectDataClass(task, generic.getRawType());
			Stream.of(generic.getActualTypeArguments()).forEach((argument) -> rejectDataClass(task, argument));
		}
		else if (type instanceof WildcardType wildcard) {
			rejectDataClass(task, wildcard.getUpperBounds()[0]);
		}
		else if (type instanceof Class<?> plain && KotlinDetector.isKotlinType(plain)
				&& ClassUtils.hasMethod(plain, "component1")) {
			throw new InvalidConfigurationException(
					task + " uses the Kotlin data class " + plain.getSimpleName()
							+ ", but Jackson's Kotlin module is not on the class path.",
					"Add the dependency tools.jackson.module:jackson-module-kotlin.");
		}
	}

}
