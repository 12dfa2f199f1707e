package io.chicory.internal.task;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

import io.chicory.TaskCall.Target;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Holds the tasks that this application's beans declare, and finds a task's definition or
 * handler by name, alias or method reference.
 */
public final class TaskRegistry {

	private final TaskDefinitionReader reader;

	private final Supplier<List<TaskDefinition>> earlyDefinitions;

	private final Map<Target.Referenced, TaskDefinition> referenceCache = new ConcurrentHashMap<>();

	// By name and alias. Null until all beans exist and the tasks are registered.
	private volatile @Nullable Map<String, TaskDefinition> definitions;

	private volatile Map<String, TaskHandler> handlers = Map.of();

	/**
	 * Creates a registry.
	 * @param earlyDefinitions supplies the tasks that can be found before all beans
	 * exist, for a bean that enqueues while it is being initialised
	 */
	public TaskRegistry(TaskDefinitionReader reader, Supplier<List<TaskDefinition>> earlyDefinitions) {
		this.reader = reader;
		this.earlyDefinitions = SingletonSupplier.of(earlyDefinitions);
	}

	/**
	 * Registers the application's tasks, once all beans exist.
	 * @param runnable the handlers of the tasks that this application's worker may run
	 * @throws InvalidConfigurationException if two tasks share a name or an alias
	 */
	public void register(List<TaskDefinition> declared, List<TaskHandler> runnable) {
		Map<String, TaskDefinition> byName = new HashMap<>();
		for (TaskDefinition definition : declared) {
			names(definition).forEach((name) -> {
				TaskDefinition other = byName.put(name, definition);
				if (other != null) {
					throw duplicateNameException(name, other.signature(), definition.signature());
				}
			});
		}
		Map<String, TaskHandler> handlersByName = new HashMap<>();
		runnable.forEach((handler) -> names(handler.definition()).forEach((name) -> handlersByName.put(name, handler)));
		this.handlers = handlersByName;
		this.definitions = byName;
	}

	private static InvalidConfigurationException duplicateNameException(String name, TaskSignature one,
			TaskSignature other) {
		if (!one.method().equals(other.method())) {
			// Overloaded methods, and classes with the same simple name, can be told
			// apart only by their qualified names.
			Function<TaskSignature, String> label = one.toString().equals(other.toString())
					? TaskRegistry::qualifiedName : TaskSignature::toString;
			return new InvalidConfigurationException(
					"Task '" + name + "' is declared by both " + label.apply(one) + " and " + label.apply(other) + ".",
					"Give one of them another name, with @ChicoryTask(name = \"...\").");
		}
		return new InvalidConfigurationException(
				"Task '" + name + "' is declared by two beans, of " + one.owner().getName() + " and "
						+ other.owner().getName() + ".",
				"Keep one such bean, or override the method in each class with its own @ChicoryTask.");
	}

	private static String qualifiedName(TaskSignature signature) {
		return ClassUtils.getQualifiedMethodName(signature.method(), signature.owner())
				+ Stream.of(signature.method().getParameterTypes())
					.map(Class::getSimpleName)
					.collect(Collectors.joining(", ", "(", ")"));
	}

	private static Stream<String> names(TaskDefinition definition) {
		return Stream.concat(Stream.of(definition.name()), definition.info().aliases().stream());
	}

	public @Nullable TaskHandler handler(String name) {
		return this.handlers.get(name);
	}

	/**
	 * Finds the task that a call refers to. Returns {@code null} only for a call by name
	 * to a task that this application does not declare.
	 */
	public @Nullable TaskDefinition definition(Target target) {
		if (target instanceof Target.Referenced reference) {
			TaskDefinition read = this.referenceCache.computeIfAbsent(reference,
					(key) -> this.reader.read(key.type(), key.method()));
			// The bean's definition is preferred, since its class resolves the type
			// variables that a generic interface leaves open.
			Map<String, TaskDefinition> known = this.definitions;
			TaskDefinition bean = (known != null) ? known.get(read.name()) : null;
			return (bean != null && reference.type().isAssignableFrom(bean.signature().owner())) ? bean : read;
		}
		String name = ((Target.Named) target).name();
		Map<String, TaskDefinition> known = this.definitions;
		if (known != null) {
			return known.get(name);
		}
		return this.earlyDefinitions.get()
			.stream()
			.filter((definition) -> names(definition).anyMatch(name::equals))
			.findFirst()
			.orElse(null);
	}

	/** Returns the settings of a task that only another application declares. */
	public TaskInfo undeclaredTaskInfo(String name) {
		return this.reader.undeclaredTaskInfo(name);
	}

	/**
	 * Returns the settings of a call's task, whether or not this application declares it.
	 */
	public TaskInfo info(Target target) {
		TaskDefinition definition = definition(target);
		return (definition != null) ? definition.info() : undeclaredTaskInfo(target.toString());
	}

	public LimitRegistry limits() {
		return this.reader.limits();
	}

	/**
	 * Finds the queue that a limit belongs to. If no task has been declared or enqueued
	 * with the limit, the entries under {@code chicory.tasks} decide, and they may name
	 * no queue or several.
	 */
	public Set<String> queuesOfLimit(String limit) {
		String bound = tasks().stream()
			.filter((task) -> limit.equals(task.limit()))
			.map(TaskInfo::queue)
			.findFirst()
			.orElseGet(() -> limits().queueOf(limit));
		return (bound != null) ? Set.of(bound)
				: this.reader.configuredTasks()
					.stream()
					.filter((task) -> limit.equals(task.limit()))
					.map(TaskInfo::queue)
					.collect(Collectors.toCollection(TreeSet::new));
	}

	/**
	 * Lists the tasks, sorted by name.
	 */
	public List<TaskDefinition> definitions() {
		Map<String, TaskDefinition> known = this.definitions;
		return ((known != null) ? known.values() : this.earlyDefinitions.get()).stream()
			.distinct()
			.sorted(Comparator.comparing(TaskDefinition::name))
			.toList();
	}

	public List<TaskInfo> tasks() {
		return definitions().stream().map(TaskDefinition::info).toList();
	}

	/**
	 * Lists the queues of the declared tasks, sorted by name.
	 */
	public List<String> queues() {
		return tasks().stream().map(TaskInfo::queue).distinct().sorted().toList();
	}

}
