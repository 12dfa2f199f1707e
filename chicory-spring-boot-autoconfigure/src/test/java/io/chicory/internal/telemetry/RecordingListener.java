package io.chicory.internal.telemetry;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

import org.springframework.context.event.EventListener;

import io.chicory.event.TaskEvent;
import io.chicory.testing.App;

import static org.awaitility.Awaitility.await;

/** Records every task event, and the threads on which the events arrive. */
class RecordingListener {

	final List<TaskEvent> events = new CopyOnWriteArrayList<>();

	final Set<String> threads = ConcurrentHashMap.newKeySet();

	@EventListener
	void on(TaskEvent event) {
		this.threads.add(Thread.currentThread().getName());
		this.events.add(event);
	}

	/** Returns the received events of one type, after delivering all queued events. */
	static <E extends TaskEvent> List<E> received(App app, Class<E> kind) {
		app.bean(TaskEventPublisher.class).flush().join();
		return app.bean(RecordingListener.class).events.stream().filter(kind::isInstance).map(kind::cast).toList();
	}

	static <E extends TaskEvent> E awaitFirst(App app, Class<E> kind) {
		return await().until(() -> received(app, kind), (events) -> !events.isEmpty()).get(0);
	}

}
