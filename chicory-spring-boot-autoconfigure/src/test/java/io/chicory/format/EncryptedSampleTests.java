package io.chicory.format;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

import org.junit.jupiter.api.Test;

import io.chicory.TaskCall;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskUpdate;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskDetails;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the current code decrypts the samples {@code api/format-2/encrypted.redis}
 * and {@code encrypted.sql}, and finishes their work.
 */
class EncryptedSampleTests {

	private static final Path SAMPLE = SampleEnvironment.API.resolve("format-2/encrypted.redis");

	private static final Shop.Description DESCRIPTION = new Shop.Description(Shop.ORDER,
			Map.of("tenant", "secret tenant"));

	private App app;

	@Test
	void everyCiphertextIsAsTheStoredFormatDescribesIt() throws IOException, GeneralSecurityException {
		String stored = Files.readString(SAMPLE) + Files.readString(SampleEnvironment.outboxOf(SAMPLE));
		List<String> decrypted = new ArrayList<>();
		Matcher ciphertext = Pattern.compile("aes1[\\w-]+").matcher(stored);
		while (ciphertext.find()) {
			decrypted.add(decrypt(Base64.getUrlDecoder().decode(ciphertext.group())));
		}
		String[] data = { "secret row", "secret tenant", "secret reason", "secret address", "secret interval",
				"old receipt", "did first child", "no funds", "Low stock", "Charging", "Pay 900 EUR" };
		assertThat(String.join("\n", decrypted)).contains(data);
		assertThat(stored).doesNotContain(data);
	}

	@Test
	void everyValueIsReadAndEveryTaskEnds() throws IOException {
		try (SampleEnvironment environment = new SampleEnvironment()) {
			environment.load(SAMPLE);
			environment.loadOutbox(SampleEnvironment.outboxOf(SAMPLE));
			this.app = shop(environment).producerOnly().start();
			readResults();
			readWaitingTasks();

			App worker = shop(environment, SampleEnvironment.DatabaseConfiguration.class).set(environment.outbox())
				.set("chicory.worker.queue=default,flows,limited,paused")
				.lease(Duration.ofSeconds(2))
				.start();
			environment.awaitEmptyOutbox();
			finishTasks();
			finishWorkflows();
			await().until(() -> worker.bean(Shop.class).fired.stream()
				.anyMatch((run) -> run.startsWith("secret interval often")));
			assertThat(this.app.admin().schedules().cancel("often")).isTrue();

			environment.assertNothingIsLeft(0, "chicory:queues", "chicory:schedules:default",
					"chicory:schedules:default:ids", "chicory:schedules:default:due:shop");
			assertThat(worker.bean(Shop.class).ran).containsExactlyInAnyOrder("secret row", "secret leased",
					"secret limited", "secret dead", "described", "retrying", "charge forewarned", "second child");
		}
	}

	private static Apps.Builder shop(SampleEnvironment environment, Class<?>... otherBeans) {
		List<Class<?>> beans = new ArrayList<>(List.of(otherBeans));
		beans.add(Shop.class);
		return environment.withSharedDatabase(environment.redis.url(), beans.toArray(Class<?>[]::new))
			.set(EncryptedSampleCapture.SETTINGS);
	}

	private void readResults() {
		assertDescribed("succeeded");
		assertThat(details("succeeded").warnings()).containsExactly("Low stock");
		assertResult("void", null);
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> handle("dead").get(TestTimeout.WAIT))
			.satisfies((failure) -> {
				assertThat(failure.getRemoteMessage()).isEqualTo("Declined: no funds");
				assertThat(failure.getRemoteTrace()).contains("Shop.declined");
			});
		assertThat(this.app.admin().deadLetters("default", 10)).extracting(DeadLetter::errorMessage)
			.containsExactly("Declined: no funds");
	}

	private void readWaitingTasks() {
		assertThat(details("retrying").attempts()).hasSize(2)
			.first()
			.extracting(TaskDetails.Attempt::errorMessage)
			.isEqualTo("Declined: no funds");
		assertThat(details("described").headers()).isEqualTo(DESCRIPTION.headers());
		assertThat(this.app.enqueue(TaskCall.of(Shop::describe, Shop.ORDER).unique()).id()).isEqualTo("described");
		assertThat(handle("listening").progress()).contains(new TaskUpdate.Progress(1, 0.25, "Charging"));
		assertThat(this.app.admin().approvals(null, 10)).extracting(PendingApproval::description)
			.containsExactly("Pay 900 EUR");
	}

	private void finishTasks() {
		List.of("row", "leased", "limited").forEach((id) -> assertResult(id, "did secret " + id));
		assertResult("retrying", 2);
		assertDescribed("described");
		String deadLetter = this.app.awaitDeadLetters(1).get(0).id();
		assertThat(this.app.admin().replayDeadLetter("default", deadLetter, true)).isTrue();
		assertResult("dead", "did secret dead");
	}

	private void finishWorkflows() {
		assertResult("parent", List.of("did first child", "did second child"));
		assertResult("forewarned", "new receipt to secret address");

		assertThat(handle("asking").approve("pay", "director", "Agreed")).isTrue();
		assertResult("asking", "old receipt APPROVED [clerk: secret reason, director: Agreed]");

		Queue<Object> updates = new ConcurrentLinkedQueue<>();
		CompletableFuture<Void> followed = handle("listening")
			.subscribe((update) -> updates.add((update instanceof TaskUpdate.Output output) ? output.value() : update));
		assertThat(handle("listening").signal("address", "Rome")).isTrue();
		assertResult("listening", "old receipt to Rome");
		assertThat(followed).succeedsWithin(TestTimeout.WAIT);
		assertThat(updates).containsExactly(new TaskUpdate.Progress(1, 0.25, "Charging"), "first", "last");
	}

	private TaskHandle<Object> handle(String id) {
		return this.app.admin().handle(id);
	}

	private TaskDetails details(String id) {
		return this.app.admin().task(id).orElseThrow();
	}

	private void assertResult(String id, Object result) {
		assertThat(handle(id).get(TestTimeout.WAIT)).as(id).isEqualTo(result);
	}

	private void assertDescribed(String id) {
		assertThat(this.app.tasks().handle(id, Shop.Description.class).get(TestTimeout.WAIT)).isEqualTo(DESCRIPTION);
	}

	/** Decrypts as {@code docs/stored-format.md} says, without any code of Chicory's. */
	private static String decrypt(byte[] bytes) throws GeneralSecurityException {
		Mac hmac = Mac.getInstance("HmacSHA256");
		hmac.init(new SecretKeySpec(Base64.getDecoder().decode(EncryptedSampleCapture.KEY), "HmacSHA256"));
		assertThat(hmac.doFinal("chicory key id".getBytes(StandardCharsets.UTF_8)))
			.startsWith(Arrays.copyOfRange(bytes, 3, 9));
		Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
		cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(hmac.doFinal(Arrays.copyOf(bytes, 25)), "AES"),
				new GCMParameterSpec(128, bytes, 25, 12));
		cipher.updateAAD(bytes, 0, 37);
		return new String(cipher.doFinal(bytes, 37, bytes.length - 37), StandardCharsets.UTF_8);
	}

}
