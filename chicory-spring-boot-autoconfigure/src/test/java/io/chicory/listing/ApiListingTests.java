package io.chicory.listing;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;

import org.junit.jupiter.api.Test;

import io.chicory.internal.actuate.web.EndpointEntries;
import io.chicory.internal.cli.CommandEntries;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that the public API matches the listings in the repository's {@code api}
 * directory: Java types, properties, endpoint routes, meters and commands.
 */
class ApiListingTests {

	@Test
	void javaApiIsAsListed() throws IOException {
		check("java.txt", JavaEntries.read());
	}

	@Test
	void javaApiNamesNothingInternal() throws IOException {
		assertThat(JavaEntries.read()).isNotEmpty().noneMatch((entry) -> entry.contains("internal."));
	}

	@Test
	void propertiesAreAsListed() throws IOException {
		check("properties.txt", PropertyEntries.read());
	}

	@Test
	void endpointIsAsListed() throws IOException {
		check("endpoint.txt", EndpointEntries.read());
	}

	@Test
	void metersAreAsListed() throws IOException {
		check("meters.txt", MeterEntries.read());
	}

	@Test
	void commandsAreAsListed() throws IOException {
		check("commands.txt", CommandEntries.read());
	}

	private static void check(String file, Collection<String> entries) throws IOException {
		new ApiListingFile(Path.of("..", "api", file)).check(entries, Boolean.getBoolean(ApiListingFile.ADD));
	}

}
