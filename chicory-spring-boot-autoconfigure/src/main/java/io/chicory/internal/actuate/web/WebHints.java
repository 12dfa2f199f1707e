package io.chicory.internal.actuate.web;

import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;

import io.chicory.Schedule;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetterGroup;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskPage;
import io.chicory.internal.actuate.ChicoryEndpoint;

/**
 * Registers the resources and the JSON response types that the {@code chicory} endpoint
 * and the dashboard need in a GraalVM native image.
 */
public final class WebHints implements RuntimeHintsRegistrar {

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
		hints.resources()
			.registerPattern(DashboardFiles.DIRECTORY + "**")
			.registerPattern(DashboardFiles.UPLOT_POM_PROPERTIES)
			.registerPattern(DashboardFiles.UPLOT_DIRECTORY + "*/dist/*");
		new BindingReflectionHintsRegistrar().registerReflectionHints(hints.reflection(),
				ChicoryEndpoint.Overview.class, EndpointPermissions.Caller.class, Activity.class,
				TaskDataSanitizer.DeadLetterView.class, DeadLetterGroup.class, TaskPage.class, TaskDetails.class,
				Schedule.class, PendingApproval.class, LimitInfo.class);
	}

}
