package io.chicory.internal.actuate.web;

import org.junit.jupiter.api.Test;

import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;

import io.chicory.Approval;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests the native image hints of the endpoint and the dashboard. */
class WebHintsTests {

	@Test
	void hintsCoverTheDashboardsFilesAndNestedAnswers() {
		RuntimeHints hints = new RuntimeHints();
		new WebHints().registerHints(hints, null);
		assertThat(hints)
			.matches(RuntimeHintsPredicates.resource().forResource(DashboardFiles.DIRECTORY + "pages/task.js"))
			.matches(RuntimeHintsPredicates.resource()
				.forResource(DashboardFiles.UPLOT_DIRECTORY + "1.6.30/dist/uPlot.esm.js"))
			.matches(RuntimeHintsPredicates.reflection().onType(Approval.Decision.class));
	}

}
