package io.chicory.sample;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import javax.imageio.ImageIO;

import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.client.MultipartBodyBuilder;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.web.client.RestClient;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests the sample as its README runs it: with a real worker, on the embedded Redis. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "sample.image-directory=target/images", "sample.demo-load=false" })
@DirtiesContext
class EndToEndTests {

	private final RestClient http;

	EndToEndTests(@LocalServerPort int port) {
		this.http = RestClient.builder().baseUrl("http://127.0.0.1:" + port).build();
	}

	@Test
	void uploadBecomesAThumbnail() throws IOException {
		MultipartBodyBuilder form = new MultipartBodyBuilder();
		form.part("image", Files.readAllBytes(Path.of("sample.png"))).filename("upload");
		JsonNode accepted = this.http.post().uri("/thumbnails").body(form.build()).retrieve().body(JsonNode.class);
		JsonNode task = get("/tasks/" + accepted.path("id").asString() + "?wait=30");
		assertThat(task.path("state").asString()).isEqualTo("SUCCESS");
		byte[] png = this.http.get().uri(task.at("/result/url").asString()).retrieve().body(byte[].class);
		BufferedImage thumbnail = ImageIO.read(new ByteArrayInputStream(png));
		assertThat(thumbnail.getWidth()).isEqualTo(200).isEqualTo(task.at("/result/width").asInt());
		assertThat(thumbnail.getHeight()).isEqualTo(150).isEqualTo(task.at("/result/height").asInt());
	}

	@Test
	void actuatorShowsQueuesHealthAndMeters() {
		assertThat(get("/actuator/chicory").path("queues").findValuesAsString("name")).contains("thumbnails",
				"webhooks");
		assertThat(get("/actuator/health").at("/components/chicory/status").asString()).isEqualTo("UP");
		assertThat(get("/actuator/metrics").path("names").toString()).contains("chicory.queue.depth");
	}

	private JsonNode get(String path) {
		return this.http.get().uri(path).retrieve().body(JsonNode.class);
	}

}
