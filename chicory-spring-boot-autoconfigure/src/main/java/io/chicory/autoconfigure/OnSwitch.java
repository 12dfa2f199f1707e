package io.chicory.autoconfigure;

import java.util.Locale;
import java.util.Set;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Matches unless a property is false. Unlike {@code @ConditionalOnBooleanProperty}, it
 * reads {@code 1}, {@code yes} and {@code on} as the binder does, and a typing error does
 * not pass for "off".
 */
abstract class OnSwitch extends SpringBootCondition {

	private final String property;

	OnSwitch(String property) {
		this.property = property;
	}

	@Override
	public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
		String value = Binder.get(context.getEnvironment()).bind(this.property, String.class).orElse("");
		boolean off = Set.of("false", "off", "no", "0")
			.contains(String.valueOf(value).strip().toLowerCase(Locale.ROOT));
		return new ConditionOutcome(!off, this.property + (off ? " is false" : " is not false"));
	}

	static final class Chicory extends OnSwitch {

		Chicory() {
			super("chicory.enabled");
		}

	}

	static final class Worker extends OnSwitch {

		Worker() {
			super("chicory.worker.enabled");
		}

	}

}
