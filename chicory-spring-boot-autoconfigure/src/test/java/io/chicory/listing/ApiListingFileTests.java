package io.chicory.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests that an {@link ApiListingFile} gains entries only on request, and never loses an
 * entry.
 */
class ApiListingFileTests {

	private ApiListingFile listing;

	@BeforeEach
	void write(@TempDir Path directory) throws IOException {
		this.listing = new ApiListingFile(Files.writeString(directory.resolve("some.txt"), "a\nc\n"));
	}

	@Test
	void additionFailsAndSaysHowToListIt() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> this.listing.check(List.of("a", "b", "c"), false))
			.withMessageContainingAll("-Dapi.add", "+ b");
		assertThat(this.listing.file()).hasContent("a\nc\n");
	}

	@Test
	void additionIsListedOnRequest() throws IOException {
		this.listing.check(List.of("c", "b", "a"), true);
		assertThat(this.listing.file()).hasContent("a\nb\nc\n");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void changedEntryFailsAndStaysListed(boolean add) throws IOException {
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> this.listing.check(List.of("a", "d"), add))
			.withMessageContainingAll("gone or changed", "- c");
		assertThat(Files.readAllLines(this.listing.file())).contains("c");
	}

}
