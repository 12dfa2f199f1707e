package io.chicory.listing;

import java.io.IOException;
import java.lang.reflect.Parameter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.ClassUtils;

/**
 * Builds the lines of {@code api/properties.txt} from Spring's configuration metadata.
 * The metadata does not describe a map's values, so the properties below a map are read
 * from the record that they bind to.
 */
final class PropertyEntries {

	private static final Path METADATA = Path.of("target/classes/META-INF/spring-configuration-metadata.json");

	private static final Pattern MAP = Pattern.compile("java\\.util\\.Map<java\\.lang\\.String,(io\\.chicory\\..+)>");

	private PropertyEntries() {
	}

	static List<String> read() throws IOException {
		return JsonMapper.shared()
			.readTree(Files.readString(METADATA))
			.get("properties")
			.valueStream()
			.flatMap(PropertyEntries::entries)
			.toList();
	}

	private static Stream<String> entries(JsonNode property) {
		String name = property.get("name").asString();
		String type = property.get("type").asString();
		Matcher map = MAP.matcher(type);
		if (map.matches()) {
			return entries(name + "[*]", map.group(1), null);
		}
		JsonNode fallback = property.path("defaultValue");
		return entries(name, type,
				fallback.isMissingNode() ? null : fallback.isValueNode() ? fallback.asString() : fallback.toString());
	}

	private static Stream<String> entries(String name, String typeName, @Nullable String fallback) {
		Class<?> type = ClassUtils
			.resolvePrimitiveIfNecessary(ClassUtils.resolveClassName(typeName.replaceFirst("<.*", ""), null));
		if (type.isRecord()) {
			return Stream.of(BeanUtils.getResolvableConstructor(type).getParameters())
				.flatMap((parameter) -> entries(name, parameter));
		}
		String entry = name + " : " + (type.isEnum() ? "choice" : typeName.replaceAll("(\\w+\\.)+", ""))
				+ ((fallback != null) ? " = " + fallback : "");
		Stream<String> choices = Stream.ofNullable(type.getEnumConstants())
			.flatMap(Stream::of)
			.map((choice) -> name + " takes " + choice.toString().toLowerCase(Locale.ROOT).replace('_', '-'));
		return Stream.concat(Stream.of(entry), choices);
	}

	private static Stream<String> entries(String prefix, Parameter parameter) {
		DefaultValue fallback = parameter.getAnnotation(DefaultValue.class);
		return entries(prefix + "." + DataObjectPropertyName.toDashedForm(parameter.getName()),
				parameter.getParameterizedType().getTypeName(),
				(fallback != null) ? String.join(",", fallback.value()) : null);
	}

}
