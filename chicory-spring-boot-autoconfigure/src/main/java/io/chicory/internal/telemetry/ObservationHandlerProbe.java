package io.chicory.internal.telemetry;

import java.lang.reflect.Method;
import java.util.Collection;

import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a registry's handlers would do more with an observation than time it,
 * which Chicory's own timers do at a fraction of the cost.
 */
final class ObservationHandlerProbe {

	private static final String TIMING_ONLY = "io.micrometer.core.instrument.observation.DefaultMeterObservationHandler";

	private final ObservationRegistry registry;

	private final @Nullable Collection<?> handlers;

	// A registry gains handlers and never loses one, so their number says when to look
	// again.
	private volatile int timingOnly;

	private volatile boolean interested;

	ObservationHandlerProbe(ObservationRegistry registry) {
		this.registry = registry;
		this.handlers = read(registry.observationConfig());
	}

	// Micrometer has no public way to list them. If this one closes, everything is
	// observed.
	private static @Nullable Collection<?> read(ObservationRegistry.ObservationConfig config) {
		try {
			Method getter = ObservationRegistry.ObservationConfig.class.getDeclaredMethod("getObservationHandlers");
			getter.setAccessible(true);
			return (Collection<?>) getter.invoke(config);
		}
		catch (ReflectiveOperationException | RuntimeException ex) {
			return null;
		}
	}

	ObservationRegistry registry() {
		return this.registry;
	}

	boolean needsObservations() {
		if (this.handlers == null || this.interested) {
			return true;
		}
		int count = this.handlers.size();
		if (count != this.timingOnly) {
			if (this.handlers.stream().allMatch(ObservationHandlerProbe::onlyTimes)) {
				this.timingOnly = count;
			}
			else {
				this.interested = true;
			}
		}
		return this.interested;
	}

	private static boolean onlyTimes(Object handler) {
		return (handler instanceof ObservationHandler.CompositeObservationHandler group)
				? group.getHandlers().stream().allMatch(ObservationHandlerProbe::onlyTimes)
				: handler.getClass().getName().equals(TIMING_ONLY);
	}

}
