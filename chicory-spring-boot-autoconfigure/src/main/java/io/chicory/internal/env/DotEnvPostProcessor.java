package io.chicory.internal.env;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

import org.apache.commons.logging.Log;

import org.springframework.boot.EnvironmentPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.logging.DeferredLogFactory;
import org.springframework.core.Ordered;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Adds the {@code CHICORY_*} variables from the working directory's {@code .env} file to
 * Spring's environment. These variables rank just below real environment variables, and
 * above {@code application.yml}.
 */
class DotEnvPostProcessor implements EnvironmentPostProcessor, Ordered {

	// Spring Boot maps names such as CHICORY_WORKER_QUEUE to properties only if the name
	// of the property source ends with this suffix.
	private static final String SOURCE_NAME = "chicoryDotEnv-"
			+ StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;

	private static final int MAX_FILE_BYTES = 1 << 20;

	private final Log logger;

	DotEnvPostProcessor(DeferredLogFactory logs) {
		this.logger = logs.getLog(DotEnvPostProcessor.class);
	}

	@Override
	public int getOrder() {
		return ConfigDataEnvironmentPostProcessor.ORDER - 1;
	}

	@Override
	public void postProcessEnvironment(ConfigurableEnvironment environment, SpringApplication application) {
		add(Path.of(".env"), environment.getPropertySources());
	}

	void add(Path file, MutablePropertySources sources) {
		Map<String, Object> values = new LinkedHashMap<>(DotEnvParser.parse(read(file)));
		if (values.isEmpty()) {
			return;
		}
		SystemEnvironmentPropertySource source = new SystemEnvironmentPropertySource(SOURCE_NAME, values);
		if (sources.contains(StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME)) {
			sources.addAfter(StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, source);
		}
		else {
			sources.addLast(source);
		}
	}

	private byte[] read(Path file) {
		// A Python virtual environment is often a directory named .env.
		if (!Files.isRegularFile(file)) {
			return new byte[0];
		}
		try (InputStream input = Files.newInputStream(file)) {
			byte[] bytes = input.readNBytes(MAX_FILE_BYTES + 1);
			if (bytes.length > MAX_FILE_BYTES) {
				throw new InvalidConfigurationException("The .env file in the working directory is larger than 1 MB.",
						"Shorten it or move it.");
			}
			return bytes;
		}
		catch (IOException ex) {
			this.logger.warn(
					"The .env file in the working directory cannot be read, so any CHICORY_* lines in it do not apply: "
							+ ex);
			return new byte[0];
		}
	}

}
