package io.chicory.internal.scan;

import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.util.function.SingletonSupplier;

/**
 * Spots a bean that has not been made, whose declared type shows no task, but whose class
 * may have one: a lazy or prototype {@code @Bean} method that returns an interface, say.
 * Making all such beans would defeat their laziness, so this looks in the application's
 * packages for classes with tasks, and only if there is such a bean.
 */
final class LazyTaskBeanDetector {

	private final ConfigurableListableBeanFactory beans;

	private final List<String> packages;

	private final Supplier<List<Class<?>>> taskClasses;

	LazyTaskBeanDetector(ConfigurableListableBeanFactory beans) {
		this.beans = beans;
		this.packages = AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of();
		this.taskClasses = SingletonSupplier
			.of(() -> ClassPathScanner.findTaskClasses(this.packages, beans.getBeanClassLoader()));
	}

	boolean mayHaveTasks(String name, Class<?> declared) {
		String factoryClass = factoryClassName(name);
		return factoryClass != null && this.packages.stream().anyMatch((root) -> factoryClass.startsWith(root + "."))
				&& this.taskClasses.get().stream().anyMatch(declared::isAssignableFrom);
	}

	/**
	 * Names the class whose code chooses the bean's class, unless that is known already.
	 */
	private @Nullable String factoryClassName(String name) {
		Object singleton = this.beans.getSingleton(name);
		if (singleton != null) {
			return (singleton instanceof FactoryBean) ? singleton.getClass().getName() : null;
		}
		BeanDefinition definition = this.beans.containsBeanDefinition(name) ? this.beans.getMergedBeanDefinition(name)
				: null;
		if (!(definition instanceof RootBeanDefinition root) || !(root.isSingleton() || root.isPrototype())) {
			return null;
		}
		Method factory = root.getResolvedFactoryMethod();
		return (factory != null) ? factory.getDeclaringClass().getName()
				: (root.getInstanceSupplier() != null || this.beans.isFactoryBean(name)) ? root.getBeanClassName()
						: null;
	}

}
