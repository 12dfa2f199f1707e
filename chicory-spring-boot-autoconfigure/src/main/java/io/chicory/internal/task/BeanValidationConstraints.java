package io.chicory.internal.task;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;

import jakarta.validation.ConstraintViolation;
import jakarta.validation.ElementKind;
import jakarta.validation.ValidationException;
import jakarta.validation.Validator;
import jakarta.validation.metadata.MethodDescriptor;
import org.jspecify.annotations.Nullable;

import org.springframework.aop.framework.ProxyFactory;
import org.springframework.objenesis.SpringObjenesis;

import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Validates a task method's arguments and result against its Jakarta Bean Validation
 * annotations, such as {@code @NotNull} and {@code @Valid}.
 */
public final class BeanValidationConstraints implements TaskConstraints {

	private static final int MAX_REPORTED_VIOLATIONS = 10;

	private final Validator validator;

	private final TaskSignature signature;

	private final MethodDescriptor descriptor;

	private final Object placeholderInstance;

	private BeanValidationConstraints(Validator validator, TaskSignature signature, MethodDescriptor descriptor) {
		this.validator = validator;
		this.signature = signature;
		this.descriptor = descriptor;
		this.placeholderInstance = placeholderInstance(signature.owner());
	}

	public static TaskConstraints of(Validator validator, TaskSignature signature) {
		Method method = signature.method();
		try {
			MethodDescriptor descriptor = validator.getConstraintsForClass(signature.owner())
				.getConstraintsForMethod(method.getName(), method.getParameterTypes());
			return (descriptor != null) ? new BeanValidationConstraints(validator, signature, descriptor)
					: TaskConstraints.NONE;
		}
		catch (ValidationException ex) {
			throw new InvalidConfigurationException(
					"The constraints of task method " + signature + " cannot be checked: " + ex.getMessage(),
					"Correct them, or set validation = ValidationMode.NONE.");
		}
	}

	// The validator requires an instance, but uses only its class. An application that
	// only enqueues may have no such bean, so an uninitialised instance is made.
	private static Object placeholderInstance(Class<?> type) {
		if (!Modifier.isAbstract(type.getModifiers())) {
			return new SpringObjenesis().newInstance(type);
		}
		ProxyFactory factory = new ProxyFactory();
		factory.setTargetClass(type);
		factory.setProxyTargetClass(true);
		return factory.getProxy(type.getClassLoader());
	}

	@Override
	public List<String> checkArguments(List<@Nullable Object> arguments) {
		if (!this.descriptor.hasConstrainedParameters()) {
			return List.of();
		}
		return describe(this.validator.forExecutables()
			.validateParameters(this.placeholderInstance, this.signature.method(),
					this.signature.invocationArguments(null, arguments)));
	}

	@Override
	public List<String> checkResult(@Nullable Object result) {
		if (!this.descriptor.hasConstrainedReturnValue()) {
			return List.of();
		}
		if (this.signature.returnsStage()) {
			// The validator cannot look inside a CompletionStage, so @Valid on the method
			// is applied to the stage's value.
			return (result != null && this.descriptor.getReturnValueDescriptor().isCascaded())
					? describe(this.validator.validate(result)) : List.of();
		}
		return describe(this.validator.forExecutables()
			.validateReturnValue(this.placeholderInstance, this.signature.method(), result));
	}

	private static List<String> describe(Set<ConstraintViolation<Object>> violations) {
		return violations.stream()
			.map((violation) -> path(violation) + " " + violation.getMessage())
			.sorted()
			.limit(MAX_REPORTED_VIOLATIONS)
			.toList();
	}

	// Joins only the names of the path's nodes. The path's own text would show a map's
	// keys, which are the user's data.
	private static String path(ConstraintViolation<Object> violation) {
		StringJoiner path = new StringJoiner(".");
		violation.getPropertyPath().forEach((node) -> {
			if (node.getKind() != ElementKind.METHOD && node.getName() != null) {
				path.add(node.getName());
			}
		});
		return path.toString();
	}

}
