package io.chicory.internal.scan;

import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.task.TaskDefinitionReader;
import io.chicory.internal.task.TaskHandler;
import io.chicory.internal.task.TaskRegistry;

/**
 * Finds the task methods of every bean. It asks the bean factory rather than watch beans
 * being made, so that it also sees those that are lazy, scoped, registered by hand or
 * made too early to be post-processed.
 */
public final class TaskScanner {

	private final ConfigurableListableBeanFactory beans;

	private final TaskDefinitionReader reader;

	public TaskScanner(ConfigurableListableBeanFactory beans, TaskDefinitionReader reader) {
		this.beans = beans;
		this.reader = reader;
	}

	/** Lists the tasks that show without making any bean. */
	public List<TaskDefinition> findWithoutCreatingBeans() {
		return beanNames().stream().flatMap((name) -> readTasks(predictedClass(name)).stream()).toList();
	}

	/**
	 * Registers all tasks, once the singletons exist.
	 * @param runnable whether a worker will call them, so that their beans are needed
	 */
	public void register(TaskRegistry registry, boolean runnable) {
		List<TaskDefinition> declared = new ArrayList<>();
		List<TaskHandler> handlers = new ArrayList<>();
		Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
		LazyTaskBeanDetector lazyBeans = new LazyTaskBeanDetector(this.beans);
		for (String name : beanNames()) {
			Class<?> type = predictedClass(name);
			if (TaskDefinitionReader.taskMethods(type).isEmpty()
					&& !(runnable && lazyBeans.mayHaveTasks(scopedTargetName(name), type))) {
				continue;
			}
			if (!runnable && !this.beans.containsSingleton(name)) {
				declared.addAll(readTasks(type));
				continue;
			}
			Object bean = this.beans.getBean(name);
			// Two names may stand for one object.
			List<TaskDefinition> tasks = seen.add(bean) ? readTasks(actualClass(name, bean)) : List.of();
			declared.addAll(tasks);
			if (runnable) {
				Supplier<Object> source = this.beans.isSingleton(name) ? () -> bean : () -> this.beans.getBean(name);
				tasks.forEach((task) -> handlers.add(new TaskHandler(task, source, bean)));
			}
		}
		registry.register(declared, handlers);
	}

	// A scoped proxy stands for its target, which is not called directly.
	private List<String> beanNames() {
		return Arrays.stream(this.beans.getBeanNamesForType(Object.class, true, false))
			.map(BeanFactoryUtils::transformedBeanName)
			.distinct()
			.filter((name) -> !ScopedProxyUtils.isScopedTarget(name))
			.toList();
	}

	private String scopedTargetName(String name) {
		String target = ScopedProxyUtils.getTargetBeanName(name);
		return this.beans.containsBean(target) ? target : name;
	}

	/** Tells as much of a bean's class as is known without making it. */
	private Class<?> predictedClass(String beanName) {
		String name = scopedTargetName(beanName);
		Object singleton = (this.beans.containsSingleton(name) && !this.beans.isCurrentlyInCreation(name))
				? this.beans.getSingleton(name) : null;
		if (singleton != null && !(singleton instanceof FactoryBean)) {
			return targetClass(singleton);
		}
		Class<?> type = Objects.requireNonNullElse(this.beans.getType(name, false), Object.class);
		if (!Proxy.isProxyClass(type)) {
			return ClassUtils.getUserClass(type);
		}
		// A JDK proxy's class says nothing of its target. It is the product of a factory
		// that exists by now, or a prototype that was advised before.
		return (singleton != null) ? targetClass(this.beans.getBean(name)) : this.beans.containsBeanDefinition(name)
				? this.beans.getMergedBeanDefinition(name).getResolvableType().toClass() : type;
	}

	// No other scope than prototype can be relied on to give an instance at start-up.
	private Class<?> actualClass(String name, Object bean) {
		String target = scopedTargetName(name);
		if (target.equals(name)) {
			return targetClass(bean);
		}
		return this.beans.isPrototype(target) ? targetClass(this.beans.getBean(target)) : predictedClass(name);
	}

	private static Class<?> targetClass(Object bean) {
		return ClassUtils.getUserClass(AopProxyUtils.ultimateTargetClass(bean));
	}

	private List<TaskDefinition> readTasks(Class<?> type) {
		return TaskDefinitionReader.taskMethods(type).stream().map((method) -> this.reader.read(type, method)).toList();
	}

}
