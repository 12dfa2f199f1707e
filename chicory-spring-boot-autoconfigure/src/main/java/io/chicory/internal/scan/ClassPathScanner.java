package io.chicory.internal.scan;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.type.classreading.MetadataReader;
import org.springframework.core.type.filter.TypeFilter;
import org.springframework.util.ClassUtils;

import io.chicory.ChicoryTask;

/**
 * Scans packages on the class path for classes that match a filter, whether or not the
 * classes are beans. Only the matching classes are loaded.
 */
public final class ClassPathScanner {

	private ClassPathScanner() {
	}

	public static List<Class<?>> find(Collection<String> packages, @Nullable ClassLoader loader, TypeFilter filter) {
		ClassPathScanningCandidateComponentProvider scanner = new ClassPathScanningCandidateComponentProvider(false) {
			@Override
			protected boolean isCandidateComponent(MetadataReader reader) throws IOException {
				return filter.match(reader, getMetadataReaderFactory());
			}

			@Override
			protected boolean isCandidateComponent(AnnotatedBeanDefinition definition) {
				return true;
			}
		};
		scanner.setResourceLoader(new DefaultResourceLoader(loader));
		return packages.stream()
			.flatMap((root) -> scanner.findCandidateComponents(root).stream())
			.<Class<?>>map(
					(found) -> ClassUtils.resolveClassName(Objects.requireNonNull(found.getBeanClassName()), loader))
			.distinct()
			.toList();
	}

	/** Finds the classes and interfaces that declare a {@link ChicoryTask} method. */
	public static List<Class<?>> findTaskClasses(Collection<String> packages, @Nullable ClassLoader loader) {
		return find(packages, loader,
				(reader, factory) -> reader.getAnnotationMetadata().hasAnnotatedMethods(ChicoryTask.class.getName()));
	}

}
