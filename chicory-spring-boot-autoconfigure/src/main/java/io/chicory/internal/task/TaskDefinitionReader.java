package io.chicory.internal.task;

import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.core.annotation.MergedAnnotations.SearchStrategy;
import org.springframework.util.Assert;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;
import org.springframework.util.StringValueResolver;

import io.chicory.ChicoryTask;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.ValidationMode;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;

/**
 * Builds a {@link TaskDefinition} from a method's {@link ChicoryTask} annotation and the
 * {@code chicory.*} properties, and rejects a declaration that cannot work.
 */
public final class TaskDefinitionReader {

	private final TaskDefaults defaults;

	private final StringValueResolver placeholders;

	private final ValueCodec values;

	private final TaskConstraints.Factory constraints;

	public TaskDefinitionReader(TaskDefaults defaults, StringValueResolver placeholders, ValueCodec values,
			TaskConstraints.Factory constraints) {
		this.defaults = defaults;
		this.placeholders = placeholders;
		this.values = values;
		this.constraints = constraints;
	}

	/**
	 * Lists a type's task methods, including inherited ones. A method that has only
	 * {@link Recurring} is listed too, so that {@link #read} can report the mistake.
	 */
	public static Set<Method> taskMethods(Class<?> type) {
		if (!AnnotationUtils.isCandidateClass(type, ChicoryTask.class)) {
			return Set.of();
		}
		// A bridge method has a copy of the annotation, but neither the generic types nor
		// the class that gives the task its default name.
		return MethodIntrospector
			.selectMethods(type,
					(ReflectionUtils.MethodFilter) (
							method) -> AnnotatedElementUtils.hasAnnotation(method, ChicoryTask.class)
									|| AnnotatedElementUtils.hasAnnotation(method, Recurring.class))
			.stream()
			.map(BridgeMethodResolver::findBridgedMethod)
			.collect(Collectors.toCollection(LinkedHashSet::new));
	}

	/**
	 * Reads a task method.
	 * @param owner the type against which the method's generics are resolved
	 * @throws InvalidConfigurationException if the method or its annotation is invalid
	 */
	public TaskDefinition read(Class<?> owner, Method method) {
		MergedAnnotation<ChicoryTask> found = MergedAnnotations.from(method, SearchStrategy.TYPE_HIERARCHY)
			.get(ChicoryTask.class);
		if (!found.isPresent()) {
			throw new InvalidConfigurationException(
					"Method " + owner.getSimpleName() + "." + method.getName() + " is @Recurring, but is not a task.",
					"Add @ChicoryTask to it.");
		}
		ChicoryTask annotation = found.synthesize();
		TaskMethodValidator.validate(owner, method);
		TaskSignature signature = new TaskSignature(owner, method, this.values);
		try {
			Class<?> annotatedClass = (found.getSource() instanceof Method source) ? source.getDeclaringClass() : owner;
			String name = annotation.name().isEmpty() ? defaultName(annotatedClass, method)
					: resolveName(annotation.name());
			List<String> aliases = Arrays.stream(annotation.aliases())
				.map(this::resolveName)
				.distinct()
				.filter((alias) -> !alias.equals(name))
				.toList();
			TaskInfo info = this.defaults.resolve(name, aliases, settings(annotation));
			limits().register(info);
			return new TaskDefinition(info, signature, (info.validation() == ValidationMode.NONE) ? TaskConstraints.NONE
					: this.constraints.create(signature));
		}
		catch (IllegalArgumentException ex) {
			throw new InvalidConfigurationException(
					"@ChicoryTask on " + signature + " is wrong: " + ex.getMessage() + ".",
					"Correct the annotation, or the property that it refers to.");
		}
	}

	/**
	 * Resolves, from properties alone, the settings of a task that only another
	 * application declares.
	 */
	TaskInfo undeclaredTaskInfo(String name) {
		TaskInfo info = this.defaults.resolve(name);
		limits().register(info);
		return info;
	}

	/**
	 * Resolves each entry under {@code chicory.tasks} from the properties alone, without
	 * binding its limit to its queue.
	 */
	List<TaskInfo> configuredTasks() {
		return this.defaults.overrides().keySet().stream().map(this.defaults::resolve).toList();
	}

	LimitRegistry limits() {
		return this.defaults.limits();
	}

	private static String defaultName(Class<?> annotatedClass, Method method) {
		Assert.isTrue(!annotatedClass.isAnonymousClass(),
				"an anonymous class has no name to give the task, so it needs name = \"...\"");
		return annotatedClass.getSimpleName() + "." + method.getName();
	}

	private String resolveName(String text) {
		String name = resolve(text);
		Assert.isTrue(Names.isIdentifier(name) && !name.isBlank(),
				() -> "the name " + Names.quote(name) + " must be " + Names.IDENTIFIER_RULE);
		return name;
	}

	private TaskSettings settings(ChicoryTask task) {
		String queue = resolve(task.queue());
		Assert.isTrue(Names.isQueueName(queue),
				() -> "the queue " + Names.quote(queue) + " must be " + Names.QUEUE_NAME_RULE);
		Duration timeout = duration("timeout", task.timeout());
		Assert.isTrue(timeout == null
				|| (timeout.compareTo(Duration.ofMillis(1)) >= 0 && timeout.compareTo(Durations.MAX_DURATION) <= 0),
				"timeout must be between a millisecond and 100 years");
		Retry retry = single("retry", task.retry());
		return new TaskSettings(queue, task.priority(), single("delivery", task.delivery()),
				(retry != null) ? settings(retry) : null, timeout, task.ignoreResult(),
				single("validation", task.validation()),
				StringUtils.hasText(resolve(task.limit())) ? resolve(task.limit()).strip() : null);
	}

	private RetrySettings settings(Retry retry) {
		Assert.isTrue(retry.jitter().length <= 1, "jitter takes one value");
		return new RetrySettings((retry.maxRetries() != Retry.UNSET) ? retry.maxRetries() : null,
				duration("delay", retry.delay()), single("backoff", retry.backoff()),
				duration("maxDelay", retry.maxDelay()), (retry.jitter().length == 1) ? retry.jitter()[0] : null,
				names(retry.retryOn()), names(retry.ignoreOn()));
	}

	private @Nullable Duration duration(String attribute, String text) {
		String value = resolve(text);
		return value.isBlank() ? null : Durations.parseAttribute(attribute, value);
	}

	private String resolve(String text) {
		return Objects.requireNonNullElse(this.placeholders.resolveStringValue(text), "");
	}

	private static <T> @Nullable T single(String attribute, T[] values) {
		Assert.isTrue(values.length <= 1, () -> attribute + " takes one value");
		return (values.length == 1) ? values[0] : null;
	}

	private static @Nullable List<String> names(Class<?>[] types) {
		return (types.length > 0) ? Arrays.stream(types).map(Class::getName).toList() : null;
	}

}
