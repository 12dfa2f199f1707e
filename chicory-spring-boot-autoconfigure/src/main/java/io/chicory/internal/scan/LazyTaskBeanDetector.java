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
 * Detects beans that have not been created yet and may have task methods that their
 * declared type does not show. An example is a lazy or prototype {@code @Bean} method
 * that returns an interface.
 * <p>
 * Creating every such bean would defeat its laziness. So this class scans the
 * application's packages for classes with tasks, and checks whether any of those classes
 * fits the declared type. The scan runs only if there is such a bean.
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
	 * Returns the name of the class whose code creates the bean, or {@code null} if the
	 * bean's actual class is already known.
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
