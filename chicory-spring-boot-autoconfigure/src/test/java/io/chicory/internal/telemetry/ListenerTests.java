package io.chicory.internal.telemetry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.core.annotation.Order;

import io.chicory.DeadLetterListener;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.event.TaskEvent;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Who counts as a listener, and what one can do to others. */
class ListenerTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void onlyKindsWithAListenerAreWanted() {
		assertThat(typesWithListeners(this.apps.start(CatchAllListener.class))).isEmpty();
		assertThat(typesWithListeners(this.apps.with(CatchAllListener.class, SelectiveListeners.class)
			.set("spring.main.lazy-initialization=true")
			.start()))
			.containsExactlyInAnyOrder("Succeeded", "WorkerStarted", "WorkerStopped", "Cancelled", "DeadLettered");
	}

	@Test
	void applicationsOwnMethodForAllObjectsHearsEverything() {
		App app = this.apps.start(ObjectListener.class);
		app.enqueue(TaskCall.named("mail").withId("a"));
		await()
			.until(() -> app.bean(ObjectListener.class).heard.contains(new TaskEvent.Enqueued("a", "mail", "default")));
	}

	@Test
	void listenerInAParentContextHears() {
		try (AnnotationConfigApplicationContext parent = new AnnotationConfigApplicationContext(
				RecordingListener.class);
				App app = this.apps.with().customize((builder) -> builder.parent(parent)).start()) {
			app.enqueue(TaskCall.named("mail").withId("a"));
			assertThat(RecordingListener.received(app, TaskEvent.class))
				.containsExactly(new TaskEvent.Enqueued("a", "mail", "default"));
		}
	}

	@Test
	void changeMadeWhileBeansAreCreatedIsHeard() {
		App app = this.apps.start(EnqueuesAtStartup.class, RecordingListener.class);
		assertThat(RecordingListener.received(app, TaskEvent.class))
			.containsExactly(new TaskEvent.Enqueued("early", "mail", "default"));
	}

	@Test
	void listenerThatThrowsHarmsNoTaskAndNoOtherListener() {
		App app = this.apps.start(BasicTasks.class, ThrowingListener.class, RecordingListener.class);
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
		assertThat(RecordingListener.awaitFirst(app, TaskEvent.Succeeded.class).retries()).isZero();
		await().until(() -> app.bean(ThrowingListener.class).calls.get() == 4);
		assertThat(RecordingListener.received(app, TaskEvent.class)).hasSize(4);
	}

	@Test
	void listenerThatHangsHoldsUpNoTaskAndCrowdsOutNoFailure() {
		App app = this.apps.start(BasicTasks.class, BlockingListener.class);
		BlockingListener hanging = app.bean(BlockingListener.class);
		SpringTaskEventPublisher events = app.bean(SpringTaskEventPublisher.class);
		app.enqueue(TaskCall.named("mail").withQueue("unserved"));
		hanging.gate.awaitCallers(1);
		TaskEvent filler = new TaskEvent.Enqueued("a", "mail", "default");
		IntStream.range(1, 100_000).forEach((i) -> events.publish(filler));
		assertThat(events.dropped()).isZero();

		assertThat(app.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
		events.publish(new TaskEvent.DeadLettered("a", "mail", "default", 0, new IllegalStateException()));
		assertThat(events.dropped()).isOne();
		hanging.gate.open();
		await().untilTrue(hanging.heardOfFailure);
	}

	@Test
	void manualListsEveryEvent() throws IOException {
		assertThat(Pattern.compile("(?m)^\\| `([A-Z]\\w+)` \\|")
			.matcher(Files.readString(Path.of("..", "docs", "events.md")))
			.results()
			.map((row) -> row.group(1)))
			.containsExactlyInAnyOrderElementsOf(eventTypes().map(Class::getSimpleName).toList());
	}

	private static List<String> typesWithListeners(App app) {
		return eventTypes()
			.filter((kind) -> app.bean(TaskEventPublisher.class).hasListeners(kind.asSubclass(TaskEvent.class)))
			.map(Class::getSimpleName)
			.toList();
	}

	private static Stream<Class<?>> eventTypes() {
		return Stream.<Class<?>>of(TaskEvent.class.getDeclaredClasses()).filter(Class::isRecord);
	}

	static class CatchAllListener implements ApplicationListener<ApplicationEvent> {

		@Override
		public void onApplicationEvent(ApplicationEvent event) {
		}

	}

	static class SelectiveListeners {

		@EventListener({ TaskEvent.Succeeded.class, TaskEvent.OfWorker.class })
		void on() {
		}

		@Bean
		ApplicationListener<PayloadApplicationEvent<TaskEvent.Cancelled>> cancellations() {
			return (event) -> {
			};
		}

		@Bean
		DeadLetterListener deadLetters() {
			return (event) -> {
			};
		}

	}

	static class ObjectListener {

		final List<Object> heard = new CopyOnWriteArrayList<>();

		@EventListener
		void on(Object event) {
			this.heard.add(event);
		}

	}

	static class EnqueuesAtStartup {

		EnqueuesAtStartup(TaskClient tasks) {
			tasks.enqueue(TaskCall.named("mail").withId("early"));
		}

	}

	static class ThrowingListener {

		final AtomicInteger calls = new AtomicInteger();

		@Order(1)
		@EventListener(TaskEvent.class)
		void on() {
			this.calls.incrementAndGet();
			throw new AssertionError();
		}

	}

	static class BlockingListener {

		final TaskLatch gate = new TaskLatch();

		final AtomicBoolean heardOfFailure = new AtomicBoolean();

		@EventListener(TaskEvent.Enqueued.class)
		void hang() throws InterruptedException {
			this.gate.awaitOpen();
		}

		@EventListener(TaskEvent.DeadLettered.class)
		void note() {
			this.heardOfFailure.set(true);
		}

	}

}
