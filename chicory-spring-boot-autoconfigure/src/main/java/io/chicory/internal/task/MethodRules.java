package io.chicory.internal.task;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;

import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.scheduling.annotation.Async;

import io.chicory.TaskContext;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Refuses methods that no worker can call, and those whose end it could not see and would
 * take for a success.
 */
final class MethodRules {

	private static final String RETURN_A_STAGE = "Return a plain value, a CompletionStage or a CompletableFuture.";

	private MethodRules() {
	}

	static void check(Class<?> owner, Method method) {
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
		if (!stage && (Future.class.isAssignableFrom(returned)
				|| ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned) != null)) {
			throw new InvalidConfigurationException(
					task + " returns a " + returned.getSimpleName() + ", whose end a worker cannot follow.",
					RETURN_A_STAGE);
		}
		// Spring's @Async cannot return a plain CompletionStage.
		if (returned != CompletableFuture.class && (AnnotatedElementUtils.hasAnnotation(method, Async.class)
				|| AnnotatedElementUtils.hasAnnotation(owner, Async.class))) {
			throw new InvalidConfigurationException(task + " is @Async, so a worker cannot follow it to its end.",
					"Remove @Async, or return a CompletableFuture.");
		}
	}

}
