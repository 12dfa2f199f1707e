package io.chicory.internal.actuate.web;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.util.MimeType;

/**
 * Serves the dashboard's HTML, JavaScript and CSS from the class path, and the uPlot
 * chart library from its WebJar.
 */
final class DashboardFiles {

	static final String DIRECTORY = "io/chicory/internal/actuate/web/ui/";

	static final String UPLOT_POM_PROPERTIES = "META-INF/maven/org.webjars.npm/uplot/pom.properties";

	static final String UPLOT_DIRECTORY = "META-INF/resources/webjars/uplot/";

	// index.html links to "ui/x", which a browser at "ui/" requests as "ui/ui/x". Both
	// paths are served, because a redirect would have to know what prefix a reverse proxy
	// has stripped.
	private static final Pattern FILE_PATH = Pattern
		.compile("ui/(?:ui/)?((?:[a-z]+/)?[A-Za-z-]+(?:\\.esm|\\.min)?\\.(js|css|svg))");

	private static final Map<String, String> CONTENT_TYPES = Map.of("js", "text/javascript", "css", "text/css", "svg",
			"image/svg+xml");

	Optional<WebEndpointResponse<byte[]>> find(List<String> path) {
		try {
			if (path.equals(List.of("ui"))) {
				return read(DIRECTORY + "index.html", "text/html");
			}
			Matcher file = FILE_PATH.matcher(String.join("/", path));
			return file.matches()
					? read(locate(file.group(1)), Objects.requireNonNull(CONTENT_TYPES.get(file.group(2))))
					: Optional.empty();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static String locate(String name) throws IOException {
		Resource version = resource(UPLOT_POM_PROPERTIES);
		// The version is looked up, because the application's dependency management may
		// have chosen another version of the WebJar.
		return (name.startsWith("uplot/") && version.exists())
				? UPLOT_DIRECTORY + PropertiesLoaderUtils.loadProperties(version).getProperty("version") + "/dist/"
						+ name.substring("uplot/".length())
				: DIRECTORY + name;
	}

	private static Optional<WebEndpointResponse<byte[]>> read(String location, String type) throws IOException {
		Resource file = resource(location);
		return file.exists() ? Optional
			.of(new WebEndpointResponse<>(file.getContentAsByteArray(), MimeType.valueOf(type + ";charset=UTF-8")))
				: Optional.empty();
	}

	private static Resource resource(String location) {
		return new ClassPathResource(location, DashboardFiles.class.getClassLoader());
	}

}
