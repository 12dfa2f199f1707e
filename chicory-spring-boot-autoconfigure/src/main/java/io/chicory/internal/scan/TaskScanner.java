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
 * Finds the {@code @ChicoryTask} methods of every bean, and registers them in the
 * {@link TaskRegistry}. The scanner queries the bean factory, because a bean
 * post-processor would miss beans that are lazy, scoped, registered by hand or created
 * very early.
 */
public final class TaskScanner {

	private final ConfigurableListableBeanFactory beans;

	private final TaskDefinitionReader reader;

	public TaskScanner(ConfigurableListableBeanFactory beans, TaskDefinitionReader reader) {
		this.beans = beans;
		this.reader = reader;
	}

	/**
	 * Lists the tasks that can be found without creating any bean. This list serves the
	 * calls that are enqueued while the application is still starting.
	 */
	public List<TaskDefinition> findWithoutCreatingBeans() {
		return beanNames().stream().flatMap((name) -> readTasks(predictedClass(name)).stream()).toList();
	}

	/**
	 * Registers all tasks. Call this method after the singletons have been created.
	 * @param runnable whether this application's worker will run the tasks, in which case
	 * their beans are created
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
			// Two bean names may refer to the same object.
			List<TaskDefinition> tasks = seen.add(bean) ? readTasks(actualClass(name, bean)) : List.of();
			declared.addAll(tasks);
			if (runnable) {
				Supplier<Object> source = this.beans.isSingleton(name) ? () -> bean : () -> this.beans.getBean(name);
				tasks.forEach((task) -> handlers.add(new TaskHandler(task, source, bean)));
			}
		}
		registry.register(declared, handlers);
	}

	// A scoped bean is called through its proxy, so its target bean is left out.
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

	/**
	 * Returns the most specific class of a bean that is known without creating the bean.
	 */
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
		// A JDK proxy's class does not reveal the target's class. The proxy is either the
		// product of a FactoryBean that already exists, or a prototype that was proxied
		// when an earlier instance was created.
		return (singleton != null) ? targetClass(this.beans.getBean(name)) : this.beans.containsBeanDefinition(name)
				? this.beans.getMergedBeanDefinition(name).getResolvableType().toClass() : type;
	}

	// Only the prototype scope is sure to supply an instance at start-up. For any other
	// scope, such as request, the predicted class has to do.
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
