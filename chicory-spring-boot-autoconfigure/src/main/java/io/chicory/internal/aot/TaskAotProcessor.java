package io.chicory.internal.aot;

import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.generate.GeneratedFiles;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotContribution;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.core.GenericTypeResolver;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.type.classreading.MetadataReader;
import org.springframework.util.ClassUtils;

import io.chicory.TaskContext;
import io.chicory.TaskReference;
import io.chicory.internal.scan.ClassPathScanner;
import io.chicory.internal.task.TaskDefinitionReader;
import io.chicory.internal.task.TaskRegistry;

/**
 * Registers native-image hints for an application's tasks during ahead-of-time (AOT)
 * processing. The hints cover the task methods, the types of their arguments and results,
 * and the method references that callers pass to {@code TaskCall.of}.
 */
final class TaskAotProcessor implements BeanFactoryInitializationAotProcessor {

	@Override
	public @Nullable BeanFactoryInitializationAotContribution processAheadOfTime(
			ConfigurableListableBeanFactory beans) {
		if (beans.getBeanNamesForType(TaskRegistry.class, true, false).length == 0) {
			return null;
		}
		ClassLoader loader = beans.getBeanClassLoader();
		List<String> packages = AutoConfigurationPackages.has(beans) ? AutoConfigurationPackages.get(beans) : List.of();
		// The class path scan finds task methods that no bean's type reveals, such as
		// those of an interface that a producer calls.
		Set<Class<?>> taskClasses = new LinkedHashSet<>(ClassPathScanner.findTaskClasses(packages, loader));
		for (String name : beans.getBeanNamesForType(Object.class, true, false)) {
			taskClasses
				.add(ClassUtils.getUserClass(Objects.requireNonNullElse(beans.getType(name, false), Object.class)));
		}
		List<Class<?>> callers = ClassPathScanner.find(packages, loader,
				(reader, factory) -> hasTaskReferences(reader));
		return (generation, code) -> {
			RuntimeHints hints = generation.getRuntimeHints();
			new LibraryRuntimeHints().registerHints(hints, loader);
			registerTaskHints(hints.reflection(), taskClasses, loader);
			registerSerializableLambdas(generation.getGeneratedFiles(), callers);
		};
	}

	private static void registerTaskHints(ReflectionHints hints, Set<Class<?>> taskClasses,
			@Nullable ClassLoader loader) {
		List<Type> valueTypes = new ArrayList<>();
		for (Class<?> taskClass : taskClasses) {
			for (Method method : TaskDefinitionReader.taskMethods(taskClass)) {
				hints.registerType(taskClass).registerMethod(method, ExecutableMode.INVOKE);
				// Behind a JDK proxy, the worker calls the interface's method.
				hints.registerMethod(ClassUtils.getInterfaceMethodIfPossible(method, taskClass), ExecutableMode.INVOKE);
				Stream.concat(Stream.of(method.getGenericParameterTypes()), Stream.of(method.getGenericReturnType()))
					.filter((type) -> type != TaskContext.class)
					.forEach((type) -> valueTypes.add(GenericTypeResolver.resolveType(type, taskClass)));
			}
		}
		BindingReflectionHintsRegistrar json = new BindingReflectionHintsRegistrar();
		ReflectionHints reached = new ReflectionHints();
		Set<Class<?>> followed = new HashSet<>();
		// Spring's registrar follows a type's properties, but not its subtypes. A
		// subtype's properties may have subtypes too, so repeat until none is new.
		for (Type[] next = valueTypes.toArray(Type[]::new); next.length > 0;) {
			json.registerReflectionHints(hints, next);
			json.registerReflectionHints(reached, next);
			next = reached.typeHints()
				.map((hint) -> hint.getType().getName())
				.filter((name) -> !name.startsWith("java.") && ClassUtils.isPresent(name, loader))
				.flatMap((name) -> subtypes(ClassUtils.resolveClassName(name, loader)))
				.filter(followed::add)
				.toArray(Type[]::new);
		}
	}

	private static Stream<Class<?>> subtypes(Class<?> type) {
		Stream<Class<?>> named = Stream
			.<AnnotatedElement[]>of(new AnnotatedElement[] { type }, type.getDeclaredFields(),
					type.getDeclaredMethods())
			.flatMap(Stream::of)
			.flatMap((element) -> Stream.ofNullable(element.getAnnotation(JsonSubTypes.class)))
			.flatMap((subtypes) -> Stream.of(subtypes.value()))
			.map(JsonSubTypes.Type::value);
		return type.isSealed() ? Stream.concat(named, Stream.of(type.getPermittedSubclasses())) : named;
	}

	// A class that writes a method reference to a task has the name of one of
	// TaskReference's nested interfaces in its constant pool.
	private static boolean hasTaskReferences(MetadataReader reader) throws IOException {
		return reader.getResource()
			.getContentAsString(StandardCharsets.ISO_8859_1)
			.contains(ClassUtils.convertClassNameToResourcePath(TaskReference.class.getName()) + "$");
	}

	// RuntimeHints cannot declare that a class's lambdas are serializable, so this method
	// writes GraalVM's own configuration file.
	private static void registerSerializableLambdas(GeneratedFiles files, List<Class<?>> callers) {
		for (Class<?> caller : callers) {
			files.handleFile(GeneratedFiles.Kind.RESOURCE,
					"META-INF/native-image/io.chicory/" + caller.getName() + "/serialization-config.json",
					(file) -> file.override(new ByteArrayResource("""
							{"types": [], "lambdaCapturingTypes": [{"name": "%s"}], "proxies": []}
							""".formatted(caller.getName()).getBytes(StandardCharsets.UTF_8))));
		}
	}

}
