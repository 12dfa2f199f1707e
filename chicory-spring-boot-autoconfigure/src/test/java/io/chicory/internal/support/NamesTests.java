package io.chicory.internal.support;

import java.util.List;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests which names {@link Names} accepts, and how it quotes untrusted text.
 */
class NamesTests {

	@Test
	void queueNamesHoldNothingThatMeansSomethingInAKey() {
		assertThat(List.of("a", "Billing.eu-1_x", "q".repeat(128))).allMatch(Names::isQueueName);
		assertThat(List.of("", "q".repeat(129), "a:b", "{a}", "a b", "a*", "a\n", "é")).noneMatch(Names::isQueueName);
	}

	@Test
	void identifiersAreAnyShortTextWithoutControlsOrHalfCharacters() {
		assertThat(List.of("a", "order 7: {é}", "\uD83C\uDF3C", "x".repeat(200))).allMatch(Names::isIdentifier);
		assertThat(List.of("", "x".repeat(201), "a\n", "\0", "\u0085", "\uD83C", "\uDF3Ca"))
			.noneMatch(Names::isIdentifier);
	}

	@Test
	void quotingEscapesWhatCouldForgeALogLine() {
		assertThat(Names.quote("é\n\u001b[31m\u202e\u2028")).isEqualTo("'é\\u000a\\u001b[31m\\u202e\\u2028'");
	}

	@Test
	void quotingMarksWhereItCuts() {
		String longest = "x\uD83C\uDF3C".repeat(100);
		assertThat(Names.quote(longest)).isEqualTo("'" + longest + "'");
		assertThat(Names.quote(longest + "x")).isEqualTo("'" + longest + "...'");
	}

	@Property(seed = "1", tries = 300)
	void quotedTextIsOneShortLine(@ForAll String text) {
		assertThat(Names.quote(text)).doesNotContainPattern("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]").hasSizeLessThan(1_500);
	}

}
