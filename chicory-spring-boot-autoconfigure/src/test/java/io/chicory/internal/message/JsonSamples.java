package io.chicory.internal.message;

import java.nio.charset.StandardCharsets;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/**
 * Generates arbitrary text and JSON for this package's property-based tests.
 */
final class JsonSamples {

	private JsonSamples() {
	}

	/** Any characters, with many that need escaping and with half surrogate pairs. */
	static Arbitrary<String> texts() {
		return Arbitraries
			.oneOf(Arbitraries.integers().between(0, 0xFFFF),
					Arbitraries.of('"', '\\', '\n', '\0', '\uD83C', '\uDF3C', ':', ' ', 'u').map((c) -> (int) c))
			.map(Character::toString)
			.list()
			.ofMaxSize(12)
			.map((parts) -> String.join("", parts));
	}

	/** JSON values, with spacing and numbers that parsing and printing would change. */
	static Arbitrary<String> json() {
		Arbitrary<String> scalars = Arbitraries.oneOf(texts().map(RawJson::quote),
				Arbitraries.longs().map(String::valueOf), Arbitraries.of("null", "true", "false", "[]", "{ }", "-0",
						"1.10", "1E+400", "123456789012345678901234567890"));
		return Arbitraries.recursive(() -> scalars,
				(inner) -> Arbitraries.oneOf(
						inner.list().ofMaxSize(3).map((values) -> "[ " + String.join(" ,\n", values) + "]"),
						Arbitraries.maps(names(), inner).ofMaxSize(3).map(RawJson::object)),
				0, 3);
	}

	/** Text that can name a field, where Jackson reads no half surrogate pair. */
	static Arbitrary<String> names() {
		return texts().filter((text) -> StandardCharsets.UTF_8.newEncoder().canEncode(text));
	}

	static String nested(int depth) {
		return "[".repeat(depth) + "]".repeat(depth);
	}

	static byte[] bytes(String text) {
		return text.getBytes(StandardCharsets.UTF_8);
	}

}
