package io.chicory.internal.telemetry;

import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.event.ApplicationListenerMethodAdapter;
import org.springframework.context.event.SimpleApplicationEventMulticaster;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.ResolvableType;

import io.chicory.DeadLetterListener;
import io.chicory.TaskRetryListener;
import io.chicory.event.TaskEvent;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Redacted;

/**
 * An application's listeners. It calls them itself, as the application's multicaster
 * would stop at the first that throws, and cannot say who listens.
 */
final class TaskEventMulticaster extends SimpleApplicationEventMulticaster {

	private static final Log logger = LogFactory.getLog(TaskEventMulticaster.class);

	private final ApplicationContext context;

	private final List<TaskRetryListener> retryListeners;

	private final List<DeadLetterListener> deadLetterListeners;

	private final @Nullable TaskEventMulticaster parent;

	/** Finds the listeners that a context and its ancestors have now. */
	TaskEventMulticaster(ApplicationContext context) {
		this(context, context.getBeanProvider(TaskRetryListener.class).orderedStream().toList(),
				context.getBeanProvider(DeadLetterListener.class).orderedStream().toList());
	}

	private TaskEventMulticaster(ApplicationContext context, List<TaskRetryListener> retryListeners,
			List<DeadLetterListener> deadLetterListeners) {
		super(context.getAutowireCapableBeanFactory());
		this.context = context;
		this.retryListeners = retryListeners;
		this.deadLetterListeners = deadLetterListeners;
		this.parent = (context.getParent() != null)
				? new TaskEventMulticaster(context.getParent(), List.of(), List.of()) : null;
		if (context instanceof AbstractApplicationContext known) {
			known.getApplicationListeners().forEach(this::addApplicationListener);
		}
		Stream.of(context.getBeanNamesForType(ApplicationListener.class, true, false))
			.forEach(this::addApplicationListenerBean);
	}

	/** Returns the record classes that somebody listens for. */
	Set<Class<?>> eventTypesWithListeners() {
		Set<Class<?>> kinds = (this.parent != null) ? this.parent.eventTypesWithListeners() : new HashSet<>();
		List<ApplicationListener<?>> catchAlls = listenersFor(ProbePayload.class).stream()
			.filter((listener) -> !isApplicationListenerMethod(listener))
			.toList();
		concreteTypesOf(TaskEvent.class).filter((kind) -> !catchAlls.containsAll(listenersFor(kind)))
			.forEach(kinds::add);
		if (!this.retryListeners.isEmpty()) {
			kinds.add(TaskEvent.RetryScheduled.class);
		}
		if (!this.deadLetterListeners.isEmpty()) {
			kinds.add(TaskEvent.DeadLettered.class);
		}
		return kinds;
	}

	private Collection<ApplicationListener<?>> listenersFor(Class<?> payload) {
		return getApplicationListeners(new PayloadApplicationEvent<>(this.context, new ProbePayload()),
				ResolvableType.forClassWithGenerics(PayloadApplicationEvent.class, payload));
	}

	// Frameworks take every event and pick out their own. Someone who writes such a
	// method means it.
	private static boolean isApplicationListenerMethod(ApplicationListener<?> listener) {
		return listener instanceof ApplicationListenerMethodAdapter method
				&& !method.getTargetMethod().getDeclaringClass().getName().startsWith("org.springframework.");
	}

	private static Stream<Class<?>> concreteTypesOf(Class<?> type) {
		return type.isSealed()
				? Stream.<Class<?>>of(type.getPermittedSubclasses()).flatMap(TaskEventMulticaster::concreteTypesOf)
				: Stream.of(type);
	}

	void deliver(TaskEvent event) {
		if (event instanceof TaskEvent.RetryScheduled retry) {
			this.retryListeners.forEach((listener) -> invokeSafely(listener, event, () -> listener.onRetry(retry)));
		}
		else if (event instanceof TaskEvent.DeadLettered dead) {
			this.deadLetterListeners
				.forEach((listener) -> invokeSafely(listener, event, () -> listener.onDeadLetter(dead)));
		}
		PayloadApplicationEvent<TaskEvent> wrapped = new PayloadApplicationEvent<>(this.context, event);
		for (TaskEventMulticaster audience = this; audience != null; audience = audience.parent) {
			audience.multicastEvent(wrapped);
		}
	}

	@Override
	protected void invokeListener(ApplicationListener<?> listener, ApplicationEvent event) {
		invokeSafely(listener, ((PayloadApplicationEvent<?>) event).getPayload(),
				() -> super.invokeListener(listener, event));
	}

	private static void invokeSafely(Object listener, Object event, Runnable call) {
		try {
			call.run();
		}
		catch (Throwable ex) {
			String name = (listener instanceof ApplicationListenerMethodAdapter method) ? method.getListenerId()
					: listener.getClass().getName();
			logger.warn("Listener " + name + " failed on " + event.getClass().getSimpleName()
					+ ((event instanceof TaskEvent.OfTask task) ? " of task " + Names.quote(task.taskId()) : ""),
					Redacted.copyOf(ex));
		}
		// The next listener must not inherit an interrupt.
		Thread.interrupted();
	}

	/** A payload that only a catch-all can listen for. */
	private record ProbePayload() {
	}

}
