package io.chicory.autoconfigure;

import java.util.Locale;
import java.util.Set;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Includes a bean or configuration unless its {@code enabled} property is false. Unlike
 * {@code @ConditionalOnBooleanProperty}, this condition reads {@code 1}, {@code yes} and
 * {@code on} as the property binder does. A misspelt value does not count as false, so
 * the binder gets to report the mistake.
 */
abstract class OnEnabledCondition extends SpringBootCondition {

	static final String CHICORY = "chicory.enabled";

	static final String OUTBOX = "chicory.outbox.enabled";

	static final String WORKER = "chicory.worker.enabled";

	private final String property;

	OnEnabledCondition(String property) {
		this.property = property;
	}

	@Override
	public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
		boolean off = isFalse(context.getEnvironment(), this.property);
		return new ConditionOutcome(!off, this.property + (off ? " is false" : " is not false"));
	}

	static boolean isFalse(Environment environment, String property) {
		return Set.of("false", "off", "no", "0").contains(read(environment, property));
	}

	static boolean isTrue(Environment environment, String property) {
		return Set.of("true", "on", "yes", "1").contains(read(environment, property));
	}

	private static String read(Environment environment, String property) {
		return String.valueOf(Binder.get(environment).bind(property, String.class).orElse(""))
			.strip()
			.toLowerCase(Locale.ROOT);
	}

	/** Matches unless {@code chicory.enabled} is false. */
	static final class ForChicory extends OnEnabledCondition {

		ForChicory() {
			super(CHICORY);
		}

	}

	/**
	 * Matches only if {@code chicory.outbox.enabled} is true, since it defaults to false.
	 */
	static final class ForOutbox extends SpringBootCondition {

		@Override
		public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
			boolean on = isTrue(context.getEnvironment(), OUTBOX);
			return new ConditionOutcome(on, OUTBOX + " is " + (on ? "true" : "not true"));
		}

	}

	/** Matches unless {@code chicory.worker.enabled} is false. */
	static final class ForWorker extends OnEnabledCondition {

		ForWorker() {
			super(WORKER);
		}

	}

}
