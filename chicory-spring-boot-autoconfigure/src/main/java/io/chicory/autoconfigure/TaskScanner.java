package io.chicory.autoconfigure;

import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

import io.chicory.internal.task.DefinitionReader;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.task.TaskHandler;
import io.chicory.internal.task.TaskRegistry;

/**
 * Finds the task methods of every bean. It asks the bean factory rather than watch beans
 * being made, so that it also sees those that are lazy, scoped, registered by hand or
 * made too early to be post-processed.
 */
final class TaskScanner {

	private final ConfigurableListableBeanFactory beans;

	private final DefinitionReader reader;

	TaskScanner(ConfigurableListableBeanFactory beans, DefinitionReader reader) {
		this.beans = beans;
		this.reader = reader;
	}

	/** Lists the tasks that show without making any bean. */
	List<TaskDefinition> preview() {
		return names().stream().flatMap((name) -> read(typeOf(name)).stream()).toList();
	}

	/**
	 * Registers all tasks, once the singletons exist.
	 * @param runnable whether a worker will call them, so that their beans are needed
	 */
	void register(TaskRegistry registry, boolean runnable) {
		List<TaskDefinition> declared = new ArrayList<>();
		List<TaskHandler> handlers = new ArrayList<>();
		Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
		HiddenTasks hidden = new HiddenTasks(this.beans);
		for (String name : names()) {
			Class<?> type = typeOf(name);
			if (type == null
					|| (DefinitionReader.taskMethods(type).isEmpty() && !(runnable && hidden.mayBeIn(name, type)))) {
				continue;
			}
			if (!runnable && !this.beans.containsSingleton(name)) {
				declared.addAll(read(type));
				continue;
			}
			Object bean = this.beans.getBean(name);
			// Two names may stand for one object.
			List<TaskDefinition> tasks = seen.add(bean) ? read(targetClass(name, bean)) : List.of();
			declared.addAll(tasks);
			if (runnable) {
				Supplier<Object> source = this.beans.isSingleton(name) ? () -> bean : () -> this.beans.getBean(name);
				tasks.forEach((task) -> handlers.add(new TaskHandler(task, source, bean)));
			}
		}
		registry.register(declared, handlers);
	}

	// A scoped proxy stands for its target, which is not called directly.
	private List<String> names() {
		return Arrays.stream(this.beans.getBeanNamesForType(Object.class, true, false))
			.filter((name) -> !ScopedProxyUtils.isScopedTarget(name) && !BeanFactoryUtils.isFactoryDereference(name))
			.toList();
	}

	private @Nullable Class<?> typeOf(String name) {
		Object singleton = (this.beans.containsSingleton(name) && !this.beans.isCurrentlyInCreation(name))
				? this.beans.getSingleton(name) : null;
		if (singleton != null && !(singleton instanceof FactoryBean)) {
			return targetClass(name, singleton);
		}
		String target = ScopedProxyUtils.getTargetBeanName(name);
		Class<?> type = this.beans.getType(this.beans.containsBean(target) ? target : name, false);
		if (type != null && Proxy.isProxyClass(type) && singleton != null) {
			// The product of a ProxyFactoryBean or the like, which exists by now.
			return targetClass(name, this.beans.getBean(name));
		}
		return (type != null) ? ClassUtils.getUserClass(type) : null;
	}

	private Class<?> targetClass(String name, Object bean) {
		String target = ScopedProxyUtils.getTargetBeanName(name);
		Class<?> scoped = this.beans.containsBean(target) ? this.beans.getType(target, false) : null;
		return ClassUtils.getUserClass((scoped != null) ? scoped : AopProxyUtils.ultimateTargetClass(bean));
	}

	private List<TaskDefinition> read(@Nullable Class<?> type) {
		return (type != null)
				? DefinitionReader.taskMethods(type).stream().map((method) -> this.reader.read(type, method)).toList()
				: List.of();
	}

}
