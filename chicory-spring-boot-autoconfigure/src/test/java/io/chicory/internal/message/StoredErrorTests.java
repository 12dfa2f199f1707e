package io.chicory.internal.message;

import java.io.EOFException;
import java.io.IOException;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests how {@link StoredError} turns an exception into text of a bounded size.
 */
class StoredErrorTests {

	@Test
	void describesAnExceptionWithItsCauses() {
		StoredError failure = StoredError.of(new IOException("disk: full", new EOFException("root")));
		assertThat(failure.summary()).isEqualTo("java.io.IOException: disk: full");
		assertThat(failure.trace()).contains("describesAnExceptionWithItsCauses",
				"Caused by: java.io.EOFException: root");
		assertThat(StoredError.parse(failure.summary(), failure.trace())).isEqualTo(failure);
	}

	@Test
	void exceptionWithoutAMessageIsItsTypeAlone() {
		StoredError failure = StoredError.of(new IOException());
		assertThat(failure.summary()).isEqualTo("java.io.IOException");
		assertThat(StoredError.parse(failure.summary(), failure.trace())).isEqualTo(failure);
	}

	@Test
	void longTextLosesItsMiddleAndKeepsTheRootCause() {
		StoredError failure = StoredError
			.of(new IOException("start" + "x".repeat(1_000_000) + "end", new EOFException("root")));
		assertThat(failure.message()).startsWith("start").contains("[...]").endsWith("end").hasSizeLessThan(2_100);
		assertThat(failure.trace()).contains("Caused by: java.io.EOFException: root").hasSizeLessThan(16_100);
	}

	@Test
	void cutNeverSplitsACharacter() {
		String message = StoredError.of(new IOException("x" + "\uD83C\uDF3C".repeat(5_000) + "x")).message();
		assertThat(message.codePoints()).noneMatch((codePoint) -> Character.getType(codePoint) == Character.SURROGATE);
	}

	@Test
	void exceptionWhoseOwnMethodsThrowIsStillNamed() {
		assertThat(StoredError.of(new Broken())).isEqualTo(new StoredError(Broken.class.getName(), "", ""));
	}

	static class Broken extends RuntimeException {

		@Override
		public String getMessage() {
			throw new StackOverflowError();
		}

	}

}
