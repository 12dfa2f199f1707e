package io.chicory.internal.codec;

import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.support.GenericApplicationContext;

import io.chicory.EnqueueException;
import io.chicory.PayloadCodec;
import io.chicory.TaskHandle;
import io.chicory.TaskStoreException;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.support.Utf8;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static io.chicory.TaskCall.named;
import static io.chicory.testing.TestTimeout.WAIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/** Tests an application's own {@link PayloadCodec}, which may block and may fail. */
@ExtendWith(OutputCaptureExtension.class)
class CustomCodecTests {

	private final KeyService codec = new KeyService();

	private final SecretTasks tasks = new SecretTasks();

	@AutoClose
	private final Apps apps = new Apps();

	private Apps.Builder app(String... properties) {
		return this.tasks.app(this.apps, properties)
			.customize((application) -> application.initializers((context) -> ((GenericApplicationContext) context)
				.registerBean(PayloadCodec.class, () -> this.codec)));
	}

	@Test
	void codecRunsOnlyOnThreadsThatMayBlock() {
		App app = app().start();
		// So many calls are sent in several batches, the later ones from the I/O thread.
		app.tasks().enqueueAll(Collections.nCopies(1_100, named("echo", "x").withQueue("idle")));
		TaskHandle<Object> workflow = app.enqueue(named("signalled", "abc"));
		CompletableFuture<Object> result = workflow.toFuture();
		CompletableFuture<Void> followed = workflow.subscribe((update) -> {
		});
		workflow.signal("go", "now");
		TaskHandle<Object> parent = app.enqueue(named("parent", "abc"));
		app.admin().schedules().every("often", Duration.ofSeconds(1), named("echo", "scheduled"));
		await().until(() -> app.admin().approvals(null, 10).size() == 1 && this.tasks.runs.contains("echo scheduled"));
		app.admin().task(parent.id());
		app.admin().tasks(TaskQuery.all().withArgument("y"), null, 10);
		app.admin().replayDeadLetters(TaskQuery.all(), true, (count) -> {
		});
		assertThat(result).succeedsWithin(WAIT).isEqualTo("abc|now");
		assertThat(followed).succeedsWithin(WAIT);
		assertThat(this.codec.threads).filteredOn((name) -> !name.equals(Thread.currentThread().getName()))
			.isNotEmpty()
			.allMatch((name) -> name.matches("chicory-(task|codec|callback|schedules)-\\d+"));
	}

	@Test
	void outageRefusesNewDataAndNeitherLosesNorRepeatsWork(CapturedOutput log) {
		App app = app().start();
		app.admin().pauseQueue("default");
		TaskHandle<Object> once = app.enqueue(named("once", "abc"));
		TaskHandle<Object> workflow = app.enqueue(named("signalled", "abc"));
		this.codec.encodes = false;
		this.codec.decodes = false;
		assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> app.enqueue(named("echo", "refused")))
			.withMessageContaining("the PayloadCodec threw java.io.IOException")
			.matches((ex) -> !ex.isOutcomeUnknown());
		assertThatExceptionOfType(TaskStoreException.class).isThrownBy(() -> workflow.signal("go", "refused"));
		app.admin().resumeQueue("default");
		await().until(() -> app.admin().queue("default").scheduled() == 2);

		// The tasks run, but can store neither a result nor a step.
		this.codec.decodes = true;
		await().until(() -> this.tasks.runs.size() == 2);
		int failures = this.codec.failures.get();
		await().until(() -> this.codec.failures.get() > failures + 6);
		this.codec.encodes = true;
		workflow.signal("go", "now");
		assertThat(once.get(WAIT)).isEqualTo("abc");
		assertThat(workflow.get(WAIT)).isEqualTo("abc|now");
		assertThat(this.tasks.runs).containsExactlyInAnyOrder("once abc", "step abc");
		assertThat(log).doesNotContain(KeyService.ERROR);
	}

	@Test
	void taskWhoseOutcomeCannotBeEncodedInTimeBecomesADeadLetterWithItsStoredMessage() {
		App app = app("chicory.broker.type=memory", "chicory.worker.unknown-task-timeout=50ms").start();
		app.admin().pauseQueue("default");
		TaskHandle<Object> handle = app.enqueue(named("echo", "abc"));
		this.codec.encodes = false;
		app.admin().resumeQueue("default");
		assertThat(app.awaitDeadLetters(1).get(0).errorMessage()).startsWith("Its outcome could not be stored");
		this.codec.decodes = false;
		assertThat(Utf8.text(app.awaitDeadLetters(1).get(0).data())).doesNotContain("\"abc\"");
		this.codec.decodes = true;
		this.codec.encodes = true;
		app.admin().replayDeadLetter("default", handle.id(), false);
		assertThat(handle.get(WAIT)).isEqualTo("abc");
	}

	/** Stands for a remote service that can be down, and notes who calls it. */
	private static final class KeyService implements PayloadCodec {

		static final String ERROR = "An error that quotes a token";

		final Set<String> threads = ConcurrentHashMap.newKeySet();

		final AtomicInteger failures = new AtomicInteger();

		volatile boolean encodes = true;

		volatile boolean decodes = true;

		@Override
		public byte[] encode(byte[] data) throws IOException {
			return invert(data, this.encodes);
		}

		@Override
		public byte[] decode(byte[] encoded) throws IOException {
			return invert(encoded, this.decodes);
		}

		private byte[] invert(byte[] data, boolean available) throws IOException {
			this.threads.add(Thread.currentThread().getName());
			if (!available) {
				this.failures.incrementAndGet();
				throw new IOException(ERROR);
			}
			byte[] inverted = new byte[data.length];
			for (int i = 0; i < data.length; i++) {
				inverted[i] = (byte) ~data[i];
			}
			return inverted;
		}

	}

}
