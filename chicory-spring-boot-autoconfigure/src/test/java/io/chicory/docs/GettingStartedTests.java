package io.chicory.docs;

import java.io.StringReader;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Properties;

import com.example.hello.HelloApplication;
import org.junit.jupiter.api.Test;

import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;

import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the application of getting-started.md with that page's properties. */
class GettingStartedTests {

	private final HttpClient http = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

	@Test
	void greetsFailsAndShowsTheDashboardWithNoRedis() throws Exception {
		Properties properties = new Properties();
		properties.load(new StringReader(Page.of("docs/getting-started.md").blocks("properties").get(0)));
		try (ConfigurableApplicationContext context = new SpringApplicationBuilder(HelloApplication.class)
			.properties(properties)
			.run("--chicory.broker.type=memory", "--chicory.retry.delay=1ms", "--server.port=0",
					"--server.shutdown=immediate",
					"--spring.autoconfigure.exclude=" + DataSourceAutoConfiguration.class.getName())) {
			URI site = URI
				.create("http://" + TestRedis.HOST + ":" + context.getEnvironment().getProperty("local.server.port"));
			assertThat(send("POST", site.resolve("/greetings/world"))).isEqualTo("Hello, world!\n");
			assertThat(send("POST", site.resolve("/greetings/nobody"))).isEqualTo("DEAD_LETTERED\n");
			assertThat(send("GET", site.resolve("/actuator/chicory/queues/greetings/dead-letters")))
				.contains("There is nobody to greet");
			assertThat(send("GET", site.resolve("/actuator/chicory/ui"))).contains("<title>");
		}
	}

	private String send(String method, URI uri) throws Exception {
		HttpResponse<String> response = this.http.send(
				HttpRequest.newBuilder(uri).method(method, HttpRequest.BodyPublishers.noBody()).build(),
				HttpResponse.BodyHandlers.ofString());
		assertThat(response.statusCode()).as("%s", uri).isEqualTo(200);
		return response.body();
	}

}
