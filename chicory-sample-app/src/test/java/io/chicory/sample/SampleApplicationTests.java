package io.chicory.sample;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.CRC32;

import javax.imageio.ImageIO;
import javax.imageio.stream.ImageInputStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import tools.jackson.databind.JsonNode;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.client.MultipartBodyBuilder;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.RestClient;

import io.chicory.TaskCall;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests the examples of the sample's README over HTTP. A {@link TaskTester} runs the
 * tasks, so the tests need no Redis and never wait.
 */
// Any Redis setting keeps the sample from starting its embedded one.
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "sample.image-directory=target/images", "sample.demo-load=false",
				"chicory.broker.redis.username=unused" })
@AutoConfigureTaskTester
class SampleApplicationTests {

	// A webhook's three retries wait 1, 2 and 4 seconds.
	private static final Duration RETRIES = Duration.ofSeconds(7);

	private final RestClient http;

	private final byte[] sample = Files.readAllBytes(Path.of("sample.png"));

	private final TaskTester tester;

	SampleApplicationTests(@LocalServerPort int port, @Autowired TaskTester tester) throws IOException {
		this.tester = tester;
		this.http = RestClient.builder().baseUrl("http://127.0.0.1:" + port).build();
	}

	@Test
	void fileThatIsNoImageFailsWithoutRetries() {
		assertRefused("Dear diary".getBytes(StandardCharsets.UTF_8), "is not a PNG");
		assertRefused(new byte[0], "is not a PNG");
	}

	@Test
	void truncatedImageFailsWithoutRetries() {
		assertRefused(Arrays.copyOf(this.sample, this.sample.length / 2), "is damaged");
	}

	@Test
	void imageThatClaimsAnAbsurdSizeFailsWithoutRetries() {
		ByteBuffer png = ByteBuffer.wrap(this.sample).putInt(16, 100_000).putInt(20, 100_000);
		CRC32 checksum = new CRC32();
		checksum.update(png.array(), 12, 17);
		assertRefused(png.putInt(29, (int) checksum.getValue()).array(), "has 10000000000 pixels");
	}

	@Test
	void imagesAreReadWithoutTheCacheFilesThatAShutdownCloses() throws IOException {
		try (ImageInputStream input = ImageIO.createImageInputStream(new ByteArrayInputStream(this.sample))) {
			assertThat(input.isCachedFile()).isFalse();
		}
	}

	@Test
	void postWithoutAFormIsTheCallersMistake() {
		assertThatExceptionOfType(HttpClientErrorException.UnsupportedMediaType.class)
			.isThrownBy(() -> post("/thumbnails"));
	}

	@Test
	void webhookIsRetriedUntilItIsAccepted() {
		JsonNode task = after(RETRIES, post("/webhooks?event=paid&failures=2"));
		assertThat(task.path("result")).hasToString("{\"event\":\"paid\",\"retries\":2}");
	}

	@Test
	void webhookThatRunsOutOfRetriesCanBeReplayed() {
		JsonNode task = after(RETRIES, post("/webhooks?event=paid&failures=4"));
		String id = task.path("id").asString();
		assertThat(task.path("state").asString()).isEqualTo("DEAD_LETTERED");
		assertThat(task.path("error").asString()).contains("503");
		assertThat(deadLetter(id).orElseThrow().path("retries").asInt()).isEqualTo(3);
		assertThat(after(RETRIES, post("/dead-letters/" + id + "/replay")).path("state").asString())
			.isEqualTo("SUCCESS");
		assertThat(deadLetter(id)).isEmpty();
	}

	@Test
	void customersWebhookWaitsForTheirEarlierOne() {
		JsonNode first = post("/webhooks?event=ordered&customer=orderly&failures=3");
		JsonNode second = post("/webhooks?event=paid&customer=orderly");
		this.tester.advance(RETRIES.minusMillis(1));
		assertThat(Stream.of(first, second).map(this::state)).containsExactly("RETRY", "PENDING");
		this.tester.advance(Duration.ofMillis(1));
		assertThat(Stream.of(first, second).map(this::state)).containsExactly("SUCCESS", "SUCCESS");
	}

	@Test
	void customerGetsFiveWebhooksASecond() {
		List<JsonNode> webhooks = Stream.generate(() -> post("/webhooks?event=paid&customer=busy")).limit(11).toList();
		this.tester.runUntilIdle();
		assertThat(webhooks).map(this::state).filteredOn("SUCCESS"::equals).hasSize(5);
		this.tester.advance(Duration.ofSeconds(1));
		assertThat(webhooks).map(this::state).filteredOn("SUCCESS"::equals).hasSize(10);
	}

	@Test
	void customerThatCannotBeALimitKeyIsTheCallersMistake() {
		assertThatExceptionOfType(HttpClientErrorException.BadRequest.class)
			.isThrownBy(() -> post("/webhooks?event=paid&customer=" + "x".repeat(201)))
			.withMessageContaining("limit key");
	}

	@Test
	void sweepDeletesOnlyTheSamplesOwnOldImages() throws IOException {
		Path directory = Path.of("target", "images");
		Path foreign = Files.write(directory.resolve(UUID.randomUUID() + ".png"), this.sample);
		Path link = Files.createSymbolicLink(directory.resolve("chicory-sample-" + UUID.randomUUID() + ".png"),
				foreign.getFileName());
		String fresh = upload(this.sample).at("/result/url").asString();
		String old = "chicory-sample-" + upload(this.sample).at("/result/url").asString().replace("/thumbnails/", "");
		List<Path> own = List.of(directory.resolve(old + ".original"), directory.resolve(old + ".png"));
		for (Path file : List.of(foreign, own.get(0), own.get(1))) {
			Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(Duration.ofHours(25))));
		}
		this.tester.advance(Duration.ofMinutes(1));
		assertThat(own).noneMatch(Files::exists);
		JsonNode schedule = get("/schedules").path(0);
		assertThat(schedule.path("id").asString()).isEqualTo("chicory-sample:images.sweep");
		assertThat(get("/tasks/" + schedule.path("lastTaskId").asString()).path("state").asString())
			.isEqualTo("SUCCESS");
		assertThat(run(post("/schedules/images.sweep/trigger")).path("result").asInt(-1)).isZero();
		assertThat(foreign).exists();
		assertThat(link).isSymbolicLink();
		assertThat(this.http.get().uri(fresh).retrieve().body(byte[].class)).isNotEmpty();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void largeRefundIsPaidOnceTwoPeopleHaveApproved(CapturedOutput log) {
		String id = pendingRefund(1000);
		post("/refunds/" + id + "/approve?by=ann&reason=Damaged");
		assertThatExceptionOfType(HttpClientErrorException.Conflict.class)
			.isThrownBy(() -> post("/refunds/" + id + "/approve?by=ann"));
		JsonNode outcome = run(post("/refunds/" + id + "/approve?by=bob")).path("result");
		assertThat(outcome.path("status").asString()).isEqualTo("APPROVED");
		assertThat(outcome.findValuesAsString("by")).containsExactly("ann", "bob");
		assertThat(log.getOut()).containsOnlyOnce("Reserved 1000 EUR")
			.containsOnlyOnce("Paid " + outcome.path("reservation").asString());
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void rejectedRefundReleasesItsMoney(CapturedOutput log) {
		String id = pendingRefund(120);
		assertThatExceptionOfType(HttpClientErrorException.BadRequest.class)
			.isThrownBy(() -> post("/refunds/" + id + "/reject?by="))
			.withMessageContaining("by must be");
		JsonNode outcome = run(post("/refunds/" + id + "/reject?by=ann")).path("result");
		assertThat(outcome.path("status").asString()).isEqualTo("REJECTED");
		assertThat(log.getOut()).contains("Released " + outcome.path("reservation").asString()).doesNotContain("Paid");
		assertThat(get("/refunds/pending").findValuesAsString("taskId")).doesNotContain(id);
	}

	@Test
	void refundThatNobodyDecidesTimesOutAfterTwoDays() {
		String id = pendingRefund(120);
		this.tester.advance(Duration.ofDays(2));
		assertThat(get("/tasks/" + id).at("/result/status").asString()).isEqualTo("TIMED_OUT");
	}

	private String pendingRefund(int euros) {
		String id = post("/refunds?order=A17&euros=" + euros).path("id").asString();
		this.tester.runUntilIdle().assertEnqueued(TaskCall.named("refunds.pay", "A17", euros).withQueue("refunds"));
		assertThat(get("/refunds/pending").findValuesAsString("taskId")).containsExactly(id);
		return id;
	}

	@Test
	void batchAddsUpItsChildrenAndReportsAfterEachChildGroup() {
		JsonNode task = run(post("/primes?millions=25"));
		assertThat(task.path("result").asInt()).isEqualTo(1_565_927);
		assertThat(task.path("progress"))
			.hasToString("{\"number\":3,\"fraction\":1.0,\"message\":\"1565927 primes so far\"}");
	}

	@Test
	void amountOutOfRangeIsTheCallersMistake() {
		assertThat(List.of("/primes?millions=0", "/primes?millions=1001", "/refunds?order=A17&euros=0"))
			.allSatisfy((path) -> assertThatExceptionOfType(HttpClientErrorException.BadRequest.class)
				.isThrownBy(() -> post(path))
				.withMessageContaining("must be"));
	}

	@Test
	void whatDoesNotExistIsNotFound() {
		assertThatExceptionOfType(HttpClientErrorException.NotFound.class)
			.isThrownBy(() -> post("/schedules/made-up/trigger"))
			.withMessageContaining("no such schedule");
		assertThatExceptionOfType(HttpClientErrorException.NotFound.class).isThrownBy(() -> get("/tasks/made-up"))
			.withMessageContaining("no such task");
		assertThatExceptionOfType(HttpClientErrorException.NotFound.class)
			.isThrownBy(() -> post("/dead-letters/made-up/replay"))
			.withMessageContaining("no such dead letter");
		assertThatExceptionOfType(HttpClientErrorException.NotFound.class)
			.isThrownBy(() -> get("/thumbnails/" + UUID.randomUUID()))
			.withMessageContaining("no such thumbnail");
	}

	private void assertRefused(byte[] file, String reason) {
		JsonNode task = upload(file);
		assertThat(task.path("error").asString()).contains(reason);
		assertThat(deadLetter(task.path("id").asString()).orElseThrow().path("retries").asInt()).isZero();
	}

	private Optional<JsonNode> deadLetter(String id) {
		return get("/dead-letters").valueStream()
			.filter((deadLetter) -> deadLetter.path("id").asString().equals(id))
			.findAny();
	}

	private JsonNode upload(byte[] file) {
		MultipartBodyBuilder form = new MultipartBodyBuilder();
		form.part("image", file).filename("upload");
		return run(this.http.post().uri("/thumbnails").body(form.build()).retrieve().body(JsonNode.class));
	}

	private JsonNode run(JsonNode task) {
		return after(Duration.ZERO, task);
	}

	private JsonNode after(Duration time, JsonNode task) {
		this.tester.advance(time);
		return get("/tasks/" + task.path("id").asString());
	}

	private String state(JsonNode task) {
		return get("/tasks/" + task.path("id").asString()).path("state").asString();
	}

	private JsonNode get(String path) {
		return this.http.get().uri(path).retrieve().body(JsonNode.class);
	}

	private JsonNode post(String path) {
		return this.http.post().uri(path).retrieve().body(JsonNode.class);
	}

}
