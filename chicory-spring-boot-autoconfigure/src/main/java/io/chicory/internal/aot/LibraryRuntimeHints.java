package io.chicory.internal.aot;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.util.ClassUtils;

import io.chicory.internal.scan.ClassPathScanner;

/**
 * Registers native-image hints for Chicory's own resources and classes: the Lua scripts,
 * the outbox schema and the command-line commands.
 */
final class LibraryRuntimeHints implements RuntimeHintsRegistrar {

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
		hints.resources().registerPattern("io/chicory/**/*.lua").registerPattern("io/chicory/outbox-schema.sql");
		if (ClassUtils.isPresent("picocli.CommandLine", loader)) {
			// Picocli reads the commands' fields and methods by reflection, and the
			// commands print records as JSON.
			BindingReflectionHintsRegistrar json = new BindingReflectionHintsRegistrar();
			for (Class<?> type : ClassPathScanner.find(List.of("io.chicory.internal.cli", "io.chicory.admin"), loader,
					(reader, factory) -> true)) {
				hints.reflection()
					.registerType(type, MemberCategory.ACCESS_DECLARED_FIELDS,
							MemberCategory.INVOKE_DECLARED_CONSTRUCTORS, MemberCategory.INVOKE_DECLARED_METHODS);
				if (type.isRecord()) {
					json.registerReflectionHints(hints.reflection(), type);
				}
			}
		}
	}

}
