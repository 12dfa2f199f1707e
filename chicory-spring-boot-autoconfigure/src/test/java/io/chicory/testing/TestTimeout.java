package io.chicory.testing;

import java.time.Duration;

import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Defines how long tests wait for an expected event, and makes that Awaitility's default.
 * The timeout is generous, because only a failing test waits that long. JUnit loads this
 * extension through {@code META-INF/services}.
 */
public final class TestTimeout implements BeforeAllCallback {

	public static final Duration WAIT = Duration.ofSeconds(60);

	@Override
	public void beforeAll(ExtensionContext context) {
		Awaitility.setDefaultTimeout(WAIT);
		Awaitility.setDefaultPollDelay(Duration.ZERO);
		Awaitility.setDefaultPollInterval(Duration.ofMillis(10));
		Awaitility.doNotCatchUncaughtExceptionsByDefault();
	}

}
