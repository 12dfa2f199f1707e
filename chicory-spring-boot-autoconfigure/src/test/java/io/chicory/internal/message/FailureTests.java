package io.chicory.internal.message;

import java.io.EOFException;
import java.io.IOException;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class FailureTests {

	@Test
	void describesAnExceptionWithItsCauses() {
		Failure failure = Failure.of(new IOException("disk: full", new EOFException("root")));
		assertThat(failure.error()).isEqualTo("java.io.IOException: disk: full");
		assertThat(failure.trace()).contains("describesAnExceptionWithItsCauses",
				"Caused by: java.io.EOFException: root");
		assertThat(Failure.parse(failure.error(), failure.trace())).isEqualTo(failure);
	}

	@Test
	void exceptionWithoutAMessageIsItsTypeAlone() {
		Failure failure = Failure.of(new IOException());
		assertThat(failure.error()).isEqualTo("java.io.IOException");
		assertThat(Failure.parse(failure.error(), failure.trace())).isEqualTo(failure);
	}

	@Test
	void longTextLosesItsMiddleAndKeepsTheRootCause() {
		Failure failure = Failure
			.of(new IOException("start" + "x".repeat(1_000_000) + "end", new EOFException("root")));
		assertThat(failure.message()).startsWith("start").contains("[...]").endsWith("end").hasSizeLessThan(2_100);
		assertThat(failure.trace()).contains("Caused by: java.io.EOFException: root").hasSizeLessThan(16_100);
	}

	@Test
	void cutNeverSplitsACharacter() {
		String message = Failure.of(new IOException("x" + "\uD83C\uDF3C".repeat(5_000) + "x")).message();
		assertThat(message.codePoints()).noneMatch((codePoint) -> Character.getType(codePoint) == Character.SURROGATE);
	}

	@Test
	void exceptionWhoseOwnMethodsThrowIsStillNamed() {
		assertThat(Failure.of(new Broken())).isEqualTo(new Failure(Broken.class.getName(), "", ""));
	}

	static class Broken extends RuntimeException {

		@Override
		public String getMessage() {
			throw new StackOverflowError();
		}

	}

}
