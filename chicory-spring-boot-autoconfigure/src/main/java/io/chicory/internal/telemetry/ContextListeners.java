package io.chicory.internal.telemetry;

import java.util.ArrayList;
import java.util.Collection;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.event.ApplicationListenerMethodAdapter;
import org.springframework.context.event.SimpleApplicationEventMulticaster;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.ResolvableType;

import io.chicory.event.TaskEvent;
import io.chicory.internal.support.Redacted;

/**
 * Tracks the {@link ApplicationListener}s of one application context as they are added
 * and removed, tells which task events they listen for, and calls them. Matching and
 * ordering are inherited from Spring's multicaster.
 * <p>
 * A catch-all listener, such as an {@code ApplicationListener<ApplicationEvent>},
 * receives every event that is created but causes none to be created. Frameworks register
 * such listeners, so counting them would make every application pay for every event.
 */
final class ContextListeners extends SimpleApplicationEventMulticaster {

	private static final Log logger = LogFactory.getLog(ContextListeners.class);

	private static final long COMPARE_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

	private static final List<Class<?>> EVENT_TYPES = concreteTypesOf(TaskEvent.class).toList();

	private final ApplicationContext context;

	private final Set<Class<?>> eventTypesOfBeans;

	// Guarded by this object's monitor.
	private final Map<ApplicationListener<?>, Set<Class<?>>> eventTypesByListener = new HashMap<>();

	private volatile ListenerSnapshot snapshot = new ListenerSnapshot(List.of(), Set.of());

	private volatile long comparedAt = System.nanoTime();

	ContextListeners(ApplicationContext context) {
		super(context.getAutowireCapableBeanFactory());
		this.context = context;
		// Listener beans are also registered by name, because a bean may be lazy, and
		// only the bean definition knows the event type of a lambda. Matching by name
		// can create beans, so it is done here and never in hasListeners.
		Stream.of(context.getBeanNamesForType(ApplicationListener.class, true, false))
			.forEach(this::addApplicationListenerBean);
		List<ApplicationListener<?>> catchAlls = listenersFor(ProbePayload.class).stream()
			.filter(this::isCatchAll)
			.toList();
		this.eventTypesOfBeans = eventTypesWhere((type) -> !catchAlls.containsAll(listenersFor(type)));
		refresh();
	}

	boolean hasListeners(Class<?> eventType) {
		refreshIfChanged();
		return this.snapshot.eventTypes().contains(eventType);
	}

	void deliver(PayloadApplicationEvent<TaskEvent> event) {
		refreshIfChanged();
		multicastEvent(event);
	}

	@Override
	protected void invokeListener(ApplicationListener<?> listener, ApplicationEvent event) {
		TaskEventMulticaster.invokeSafely(listener, ((PayloadApplicationEvent<?>) event).getPayload(),
				() -> super.invokeListener(listener, event));
	}

	// Spring announces no change of listeners, so this check runs several times for each
	// task and must stay cheap. The count reveals an addition or a removal at once. Only
	// one listener replacing another needs the comparison, which is rate-limited.
	private void refreshIfChanged() {
		List<ApplicationListener<?>> known = this.snapshot.listeners();
		long now = System.nanoTime();
		if (contextListeners().size() != known.size() || now - this.comparedAt > COMPARE_INTERVAL_NANOS) {
			this.comparedAt = now;
			if (!copyContextListeners().equals(known)) {
				refresh();
			}
		}
	}

	private synchronized void refresh() {
		List<ApplicationListener<?>> listeners = copyContextListeners();
		Set<ApplicationListener<?>> removed = new HashSet<>(this.eventTypesByListener.keySet());
		Set<Class<?>> eventTypes = new HashSet<>(this.eventTypesOfBeans);
		for (ApplicationListener<?> listener : listeners) {
			removed.remove(listener);
			eventTypes.addAll(this.eventTypesByListener.computeIfAbsent(listener, this::register));
		}
		removed.forEach(this::removeApplicationListener);
		this.eventTypesByListener.keySet().removeAll(removed);
		this.snapshot = new ListenerSnapshot(listeners, eventTypes);
	}

	/** Adds a listener, and returns the event types to create for that listener. */
	private Set<Class<?>> register(ApplicationListener<?> listener) {
		try {
			Set<Class<?>> eventTypes = isCatchAll(listener) ? Set.of()
					: eventTypesWhere((type) -> supports(listener, type));
			addApplicationListener(listener);
			return eventTypes;
		}
		catch (RuntimeException ex) {
			// A listener's supportsEventType method is application code, and the caller
			// may be in the middle of a task.
			logger.warn(
					"Listener " + listener.getClass().getName()
							+ " gets no task events, because it failed to say which events it supports",
					Redacted.copyOf(ex));
			return Set.of();
		}
	}

	private Collection<ApplicationListener<?>> contextListeners() {
		return (this.context instanceof AbstractApplicationContext owner) ? owner.getApplicationListeners() : List.of();
	}

	// The context returns its own set, which has no lock. A copy that races with a change
	// either fails and is repeated, or is corrected by the next check.
	private List<ApplicationListener<?>> copyContextListeners() {
		while (true) {
			try {
				List<ApplicationListener<?>> copy = new ArrayList<>();
				contextListeners().forEach(copy::add);
				return copy;
			}
			catch (ConcurrentModificationException ex) {
				Thread.onSpinWait();
			}
		}
	}

	// An application's own @EventListener method that takes any object is no catch-all:
	// its author asked for every event.
	private boolean isCatchAll(ApplicationListener<?> listener) {
		boolean applicationMethod = listener instanceof ApplicationListenerMethodAdapter method
				&& !method.getTargetMethod().getDeclaringClass().getName().startsWith("org.springframework.");
		return !applicationMethod && supports(listener, ProbePayload.class);
	}

	private boolean supports(ApplicationListener<?> listener, Class<?> payloadType) {
		return supportsEvent(listener, payloadEventType(payloadType), this.context.getClass());
	}

	private Collection<ApplicationListener<?>> listenersFor(Class<?> payloadType) {
		return getApplicationListeners(new PayloadApplicationEvent<>(this.context, new ProbePayload()),
				payloadEventType(payloadType));
	}

	private static ResolvableType payloadEventType(Class<?> payloadType) {
		return ResolvableType.forClassWithGenerics(PayloadApplicationEvent.class, payloadType);
	}

	private static Set<Class<?>> eventTypesWhere(Predicate<Class<?>> condition) {
		return EVENT_TYPES.stream().filter(condition).collect(Collectors.toSet());
	}

	private static Stream<Class<?>> concreteTypesOf(Class<?> type) {
		return type.isSealed()
				? Stream.<Class<?>>of(type.getPermittedSubclasses()).flatMap(ContextListeners::concreteTypesOf)
				: Stream.of(type);
	}

	/** Holds the context's listeners as last seen, and the event types that they need. */
	private record ListenerSnapshot(List<ApplicationListener<?>> listeners, Set<Class<?>> eventTypes) {
	}

	/** Detects catch-all listeners: no other listener can support this private type. */
	private record ProbePayload() {
	}

}
