package io.chicory.internal.telemetry;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Optional;

import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import org.jspecify.annotations.Nullable;

import org.springframework.util.function.SingletonSupplier;

/**
 * Decides whether tasks need Micrometer observations: only if the registry has a handler,
 * such as a tracer's, that does more than time them. Chicory's own timers measure the
 * same durations at a fraction of the cost.
 * <p>
 * Micrometer's public API tells only whether a registry has any handler, and Actuator
 * always adds one that times. Looking at handler beans would miss a handler that is added
 * directly to the registry. So a registry's handlers are listed by reflection. If that
 * fails, every task is observed, which costs time but loses no span.
 */
final class ObservationHandlerProbe {

	// A name, because micrometer-core is an optional dependency.
	private static final String TIMING_HANDLER = "io.micrometer.core.instrument.observation.DefaultMeterObservationHandler";

	private final ObservationRegistry registry;

	private final SingletonSupplier<Optional<Collection<?>>> handlers;

	// A registry gains handlers and never loses any, so the handlers are examined again
	// only when their count differs from this one.
	private volatile int timingHandlerCount;

	private volatile boolean hasOtherHandler;

	ObservationHandlerProbe(ObservationRegistry registry) {
		this.registry = registry;
		this.handlers = SingletonSupplier.of(() -> Optional.ofNullable(listHandlers(registry.observationConfig())));
	}

	ObservationRegistry registry() {
		return this.registry;
	}

	boolean needsObservations() {
		if (this.hasOtherHandler) {
			return true;
		}
		if (this.registry.isNoop()) {
			return false;
		}
		Collection<?> handlers = this.handlers.obtain().orElse(null);
		if (handlers == null) {
			return true;
		}
		int count = handlers.size();
		if (count != this.timingHandlerCount) {
			if (handlers.stream().allMatch(ObservationHandlerProbe::onlyTimes)) {
				this.timingHandlerCount = count;
			}
			else {
				this.hasOtherHandler = true;
			}
		}
		return this.hasOtherHandler;
	}

	/** Returns the registry's live list of handlers, or null if it is inaccessible. */
	private static @Nullable Collection<?> listHandlers(ObservationRegistry.ObservationConfig config) {
		try {
			Method getter = ObservationRegistry.ObservationConfig.class.getDeclaredMethod("getObservationHandlers");
			getter.setAccessible(true);
			return (Collection<?>) getter.invoke(config);
		}
		catch (ReflectiveOperationException | RuntimeException ex) {
			return null;
		}
	}

	private static boolean onlyTimes(Object handler) {
		return (handler instanceof ObservationHandler.CompositeObservationHandler group)
				? group.getHandlers().stream().allMatch(ObservationHandlerProbe::onlyTimes)
				: handler.getClass().getName().equals(TIMING_HANDLER);
	}

}
