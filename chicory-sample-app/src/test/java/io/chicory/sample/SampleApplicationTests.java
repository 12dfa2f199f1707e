package io.chicory.sample;

import java.awt.image.BufferedImage;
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
import java.util.zip.CRC32;

import javax.imageio.ImageIO;
import javax.imageio.stream.ImageInputStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import tools.jackson.databind.JsonNode;

import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.client.MultipartBodyBuilder;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.RestClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/** Walks through the README over HTTP, on the embedded Redis. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "sample.image-directory=target/images", "sample.sweep-every=1s", "sample.demo-load=false",
				"chicory.tasks[webhooks.deliver].retry.delay=10ms" })
@DirtiesContext
class SampleApplicationTests {

	private final RestClient http;

	private final byte[] sample = Files.readAllBytes(Path.of("sample.png"));

	SampleApplicationTests(@LocalServerPort int port) throws IOException {
		this.http = RestClient.builder().baseUrl("http://127.0.0.1:" + port).build();
	}

	@Test
	void uploadBecomesAThumbnail() throws IOException {
		JsonNode task = get("/tasks/" + upload(this.sample, 0).path("id").asString() + "?wait=30");
		assertThat(task.path("state").asString()).isEqualTo("SUCCESS");
		byte[] png = this.http.get().uri(task.at("/result/url").asString()).retrieve().body(byte[].class);
		BufferedImage thumbnail = ImageIO.read(new ByteArrayInputStream(png));
		assertThat(thumbnail.getWidth()).isEqualTo(200).isEqualTo(task.at("/result/width").asInt());
		assertThat(thumbnail.getHeight()).isEqualTo(150).isEqualTo(task.at("/result/height").asInt());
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
		JsonNode task = post("/webhooks?event=paid&failures=2&wait=30");
		assertThat(task.path("result")).hasToString("{\"event\":\"paid\",\"retries\":2}");
	}

	@Test
	void webhookThatRunsOutOfRetriesCanBeReplayed() {
		JsonNode task = post("/webhooks?event=paid&failures=4&wait=30");
		String id = task.path("id").asString();
		assertThat(task.path("state").asString()).isEqualTo("DEAD_LETTERED");
		assertThat(task.path("error").asString()).contains("503");
		assertThat(deadLetter(id).orElseThrow().path("retries").asInt()).isEqualTo(3);
		assertThat(post("/dead-letters/" + id + "/replay?wait=30").path("state").asString()).isEqualTo("SUCCESS");
		assertThat(deadLetter(id)).isEmpty();
	}

	@Test
	void customersWebhookWaitsForTheirEarlierOne() {
		String first = post("/webhooks?event=ordered&customer=orderly&failures=3").path("id").asString();
		assertThat(post("/webhooks?event=paid&customer=orderly&wait=30").path("state").asString()).isEqualTo("SUCCESS");
		assertThat(get("/tasks/" + first).path("state").asString()).isEqualTo("SUCCESS");
	}

	@Test
	void customerGetsFiveWebhooksASecond() {
		Instant start = Instant.now();
		for (int i = 0; i < 11; i++) {
			assertThat(post("/webhooks?event=paid&customer=busy&wait=30").path("state").asString())
				.isEqualTo("SUCCESS");
		}
		assertThat(Instant.now()).isAfter(start.plusSeconds(2));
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
		String fresh = upload(this.sample, 30).at("/result/url").asString();
		String old = "chicory-sample-"
				+ upload(this.sample, 30).at("/result/url").asString().replace("/thumbnails/", "");
		List<Path> own = List.of(directory.resolve(old + ".original"), directory.resolve(old + ".png"));
		for (Path file : List.of(foreign, own.get(0), own.get(1))) {
			Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(Duration.ofHours(25))));
		}
		await().atMost(Duration.ofSeconds(30)).until(() -> own.stream().noneMatch(Files::exists));
		JsonNode schedule = get("/schedules").path(0);
		assertThat(schedule.path("id").asString()).isEqualTo("chicory-sample:images.sweep");
		assertThat(get("/tasks/" + schedule.path("lastTaskId").asString() + "?wait=30").path("state").asString())
			.isEqualTo("SUCCESS");
		assertThat(post("/schedules/images.sweep/trigger?wait=30").path("result").asInt(-1)).isZero();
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
		JsonNode outcome = post("/refunds/" + id + "/approve?by=bob&wait=30").path("result");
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
		JsonNode outcome = post("/refunds/" + id + "/reject?by=ann&wait=30").path("result");
		assertThat(outcome.path("status").asString()).isEqualTo("REJECTED");
		assertThat(log.getOut()).contains("Released " + outcome.path("reservation").asString()).doesNotContain("Paid");
		assertThat(get("/refunds/pending").findValuesAsString("taskId")).doesNotContain(id);
	}

	private String pendingRefund(int euros) {
		String id = post("/refunds?order=A17&euros=" + euros).path("id").asString();
		await().atMost(Duration.ofSeconds(30))
			.until(() -> get("/refunds/pending").findValuesAsString("taskId").contains(id));
		return id;
	}

	@Test
	void batchAddsUpItsChildrenAndReportsAfterEachWave() {
		JsonNode task = post("/primes?millions=25&wait=30");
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

	@Test
	void actuatorShowsQueuesHealthAndMeters() {
		assertThat(get("/actuator/chicory").path("queues").findValuesAsString("name")).contains("thumbnails",
				"webhooks");
		assertThat(get("/actuator/health").at("/components/chicory/status").asString()).isEqualTo("UP");
		assertThat(get("/actuator/metrics").path("names").toString()).contains("chicory.queue.depth");
	}

	private void assertRefused(byte[] file, String reason) {
		JsonNode task = upload(file, 30);
		assertThat(task.path("error").asString()).contains(reason);
		assertThat(deadLetter(task.path("id").asString()).orElseThrow().path("retries").asInt()).isZero();
	}

	private Optional<JsonNode> deadLetter(String id) {
		return get("/dead-letters").valueStream().filter((letter) -> letter.path("id").asString().equals(id)).findAny();
	}

	private JsonNode upload(byte[] file, int wait) {
		MultipartBodyBuilder form = new MultipartBodyBuilder();
		form.part("image", file).filename("upload");
		return this.http.post().uri("/thumbnails?wait=" + wait).body(form.build()).retrieve().body(JsonNode.class);
	}

	private JsonNode get(String path) {
		return this.http.get().uri(path).retrieve().body(JsonNode.class);
	}

	private JsonNode post(String path) {
		return this.http.post().uri(path).retrieve().body(JsonNode.class);
	}

}
