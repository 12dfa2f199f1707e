package io.chicory.internal.telemetry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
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
import org.springframework.context.event.GenericApplicationListener;
import org.springframework.context.event.SimpleApplicationEventMulticaster;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.Order;
import org.springframework.core.task.SimpleAsyncTaskExecutor;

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

/**
 * Tests which listeners cause task events to be created, and that a listener that throws
 * or blocks harms no task and no other listener.
 */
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
	void noEventIsBuiltWhileNobodyListens() {
		App app = this.apps.start(CatchAllListener.class);
		TaskEventPublisher events = app.bean(TaskEventPublisher.class);
		AtomicInteger built = new AtomicInteger();
		Supplier<TaskEvent.Enqueued> factory = () -> {
			built.incrementAndGet();
			return enqueued("a");
		};
		app.context().addApplicationListener(new CatchAllListener());
		events.publish(TaskEvent.Enqueued.class, factory);
		events.createIfListening(TaskEvent.Enqueued.class, factory);
		events.publishIfChanged(CompletableFuture.completedFuture(true), TaskEvent.Enqueued.class, factory).join();
		assertThat(built).hasValue(0);

		app.context().addApplicationListener(new EnqueuedListener());
		events.publish(TaskEvent.Enqueued.class, factory);
		assertThat(built).hasValue(1);
	}

	@Test
	void catchAllListenerReceivesNoEventOfATaskThatNobodyListensFor() {
		App app = this.apps.start(BasicTasks.class, CatchAllListener.class);
		app.run(TaskCall.of(BasicTasks::echo, "a"));
		app.worker().stop();
		app.bean(TaskEventPublisher.class).flush().join();
		assertThat(app.bean(CatchAllListener.class).payloads).isEmpty();
	}

	@Test
	void listenerAddedAfterStartUpHearsUntilItIsRemoved() {
		App app = this.apps.start();
		EnqueuedListener listener = new EnqueuedListener();
		enqueueAndFlush(app, "before");
		app.context().addApplicationListener(listener);
		enqueueAndFlush(app, "during");
		assertThat(typesWithListeners(app)).containsExactly("Enqueued");
		app.context().removeApplicationListener(listener);
		assertThat(typesWithListeners(app)).isEmpty();

		EnqueuedListener successor = new EnqueuedListener();
		app.context().addApplicationListener(successor);
		enqueueAndFlush(app, "after");
		assertThat(listener.events).containsExactly(enqueued("during"));
		assertThat(successor.events).containsExactly(enqueued("after"));
	}

	@Test
	void listenerThatReplacesAnotherIsNoticedThoughTheCountIsUnchanged() {
		App app = this.apps.start();
		CatchAllListener replaced = new CatchAllListener();
		app.context().addApplicationListener(replaced);
		assertThat(typesWithListeners(app)).isEmpty();
		app.context().removeApplicationListener(replaced);
		app.context().addApplicationListener(new EnqueuedListener());
		await().untilAsserted(() -> assertThat(typesWithListeners(app)).containsExactly("Enqueued"));
	}

	@Test
	void listenerAddedToAParentContextAfterStartUpHears() {
		try (AnnotationConfigApplicationContext parent = new AnnotationConfigApplicationContext(CatchAllListener.class);
				App app = this.apps.with().customize((builder) -> builder.parent(parent)).start()) {
			EnqueuedListener listener = new EnqueuedListener();
			parent.addApplicationListener(listener);
			enqueueAndFlush(app, "a");
			assertThat(listener.events).containsExactly(enqueued("a"));
		}
	}

	@Test
	void listenerThatThrowsWhenAskedWhatItSupportsHarmsNoTaskAndNoOtherListener() {
		App app = this.apps.start(BasicTasks.class, RecordingListener.class);
		app.context().addApplicationListener(new ThrowingMatcher());
		assertThat(app.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
		assertThat(RecordingListener.awaitFirst(app, TaskEvent.Succeeded.class).retries()).isZero();
	}

	@Test
	void customMulticasterChangesNeitherTheThreadNorTheOrderNorTheIsolationOfListeners() {
		App app = this.apps.start(AsyncMulticaster.class, ThrowingListener.class, RecordingListener.class);
		EnqueuedListener late = new EnqueuedListener();
		app.context().addApplicationListener(late);
		List<TaskEvent.Enqueued> published = IntStream.range(0, 5).mapToObj((i) -> enqueued("t" + i)).toList();
		published.forEach(app.bean(TaskEventPublisher.class)::publish);

		assertThat(RecordingListener.received(app, TaskEvent.Enqueued.class)).isEqualTo(published);
		assertThat(late.events).isEqualTo(published);
		assertThat(app.bean(ThrowingListener.class).calls).hasValue(5);
		assertThat(app.bean(RecordingListener.class).threads).allMatch((name) -> name.startsWith("chicory-listeners"));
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
		hanging.latch.awaitCallers(1);
		TaskEvent filler = new TaskEvent.Enqueued("a", "mail", "default");
		IntStream.range(1, 100_000).forEach((i) -> events.publish(filler));
		assertThat(events.dropped()).isZero();

		assertThat(app.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
		events.publish(new TaskEvent.DeadLettered("a", "mail", "default", 0, new IllegalStateException()));
		assertThat(events.dropped()).isOne();
		hanging.latch.open();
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

	private static TaskEvent.Enqueued enqueued(String id) {
		return new TaskEvent.Enqueued(id, "mail", "default");
	}

	// The event may be published just after enqueue returns, so a second call, whose
	// reply comes later, precedes the flush.
	private static void enqueueAndFlush(App app, String id) {
		app.enqueue(TaskCall.named("mail").withId(id));
		assertThat(app.enqueue(TaskCall.named("mail").withId(id)).isDuplicate()).isTrue();
		app.bean(TaskEventPublisher.class).flush().join();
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

		final List<Object> payloads = new CopyOnWriteArrayList<>();

		@Override
		public void onApplicationEvent(ApplicationEvent event) {
			if (event instanceof PayloadApplicationEvent<?> wrapped && wrapped.getPayload() instanceof TaskEvent) {
				this.payloads.add(wrapped.getPayload());
			}
		}

	}

	static class EnqueuedListener implements ApplicationListener<PayloadApplicationEvent<TaskEvent.Enqueued>> {

		final List<TaskEvent.Enqueued> events = new CopyOnWriteArrayList<>();

		@Override
		public void onApplicationEvent(PayloadApplicationEvent<TaskEvent.Enqueued> event) {
			this.events.add(event.getPayload());
		}

	}

	static class ThrowingMatcher implements GenericApplicationListener {

		@Override
		public boolean supportsEventType(ResolvableType type) {
			if (type.toClass() == PayloadApplicationEvent.class) {
				throw new IllegalStateException();
			}
			return false;
		}

		@Override
		public void onApplicationEvent(ApplicationEvent event) {
		}

	}

	static class AsyncMulticaster {

		@Bean
		static SimpleApplicationEventMulticaster applicationEventMulticaster() {
			SimpleApplicationEventMulticaster multicaster = new SimpleApplicationEventMulticaster();
			multicaster.setTaskExecutor(new SimpleAsyncTaskExecutor());
			return multicaster;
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

		final TaskLatch latch = new TaskLatch();

		final AtomicBoolean heardOfFailure = new AtomicBoolean();

		@EventListener(TaskEvent.Enqueued.class)
		void hang() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@EventListener(TaskEvent.DeadLettered.class)
		void note() {
			this.heardOfFailure.set(true);
		}

	}

}
