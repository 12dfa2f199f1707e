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
import io.chicory.testing.Chores;
import io.chicory.testing.Gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Who counts as a listener, and what one can do to others. */
class ListenerTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void onlyKindsWithAListenerAreWanted() {
		assertThat(wanted(this.apps.start(CatchAll.class))).isEmpty();
		assertThat(wanted(
				this.apps.with(CatchAll.class, Choosy.class).set("spring.main.lazy-initialization=true").start()))
			.containsExactlyInAnyOrder("Succeeded", "WorkerStarted", "WorkerStopped", "Cancelled", "DeadLettered");
	}

	@Test
	void applicationsOwnMethodForAllObjectsHearsEverything() {
		App app = this.apps.start(Curious.class);
		app.enqueue(TaskCall.named("mail").withId("a"));
		await().until(() -> app.bean(Curious.class).heard.contains(new TaskEvent.Enqueued("a", "mail", "default")));
	}

	@Test
	void listenerInAParentContextHears() {
		try (AnnotationConfigApplicationContext parent = new AnnotationConfigApplicationContext(Heard.class);
				App app = this.apps.with().customize((builder) -> builder.parent(parent)).start()) {
			app.enqueue(TaskCall.named("mail").withId("a"));
			assertThat(Heard.soFar(app, TaskEvent.class))
				.containsExactly(new TaskEvent.Enqueued("a", "mail", "default"));
		}
	}

	@Test
	void changeMadeWhileBeansAreCreatedIsHeard() {
		App app = this.apps.start(Eager.class, Heard.class);
		assertThat(Heard.soFar(app, TaskEvent.class))
			.containsExactly(new TaskEvent.Enqueued("early", "mail", "default"));
	}

	@Test
	void listenerThatThrowsHarmsNoTaskAndNoOtherListener() {
		App app = this.apps.start(Chores.class, Throwing.class, Heard.class);
		assertThat(app.run(TaskCall.of(Chores::echo, "a"))).isEqualTo("a");
		assertThat(Heard.first(app, TaskEvent.Succeeded.class).retries()).isZero();
		await().until(() -> app.bean(Throwing.class).calls.get() == 4);
		assertThat(Heard.soFar(app, TaskEvent.class)).hasSize(4);
	}

	@Test
	void listenerThatHangsHoldsUpNoTaskAndCrowdsOutNoFailure() {
		App app = this.apps.start(Chores.class, Hanging.class);
		Hanging hanging = app.bean(Hanging.class);
		SpringEvents events = app.bean(SpringEvents.class);
		app.enqueue(TaskCall.named("mail").withQueue("unserved"));
		hanging.gate.awaitArrivals(1);
		TaskEvent filler = new TaskEvent.Enqueued("a", "mail", "default");
		IntStream.range(1, 100_000).forEach((i) -> events.publish(filler));
		assertThat(events.dropped()).isZero();

		assertThat(app.run(TaskCall.of(Chores::echo, "a"))).isEqualTo("a");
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
			.containsExactlyInAnyOrderElementsOf(kinds().map(Class::getSimpleName).toList());
	}

	private static List<String> wanted(App app) {
		return kinds().filter((kind) -> app.bean(Events.class).wants(kind.asSubclass(TaskEvent.class)))
			.map(Class::getSimpleName)
			.toList();
	}

	private static Stream<Class<?>> kinds() {
		return Stream.<Class<?>>of(TaskEvent.class.getDeclaredClasses()).filter(Class::isRecord);
	}

	static class CatchAll implements ApplicationListener<ApplicationEvent> {

		@Override
		public void onApplicationEvent(ApplicationEvent event) {
		}

	}

	static class Choosy {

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

	static class Curious {

		final List<Object> heard = new CopyOnWriteArrayList<>();

		@EventListener
		void on(Object event) {
			this.heard.add(event);
		}

	}

	static class Eager {

		Eager(TaskClient tasks) {
			tasks.enqueue(TaskCall.named("mail").withId("early"));
		}

	}

	static class Throwing {

		final AtomicInteger calls = new AtomicInteger();

		@Order(1)
		@EventListener(TaskEvent.class)
		void on() {
			this.calls.incrementAndGet();
			throw new AssertionError();
		}

	}

	static class Hanging {

		final Gate gate = new Gate();

		final AtomicBoolean heardOfFailure = new AtomicBoolean();

		@EventListener(TaskEvent.Enqueued.class)
		void hang() throws InterruptedException {
			this.gate.pass();
		}

		@EventListener(TaskEvent.DeadLettered.class)
		void note() {
			this.heardOfFailure.set(true);
		}

	}

}
