package io.chicory.autoconfigure;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.test.util.ReflectionTestUtils;

import io.chicory.Backoff;
import io.chicory.ChicoryWorker;
import io.chicory.RetryPolicy;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.NoOpResultBackend;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.task.TaskRegistry;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that every {@code chicory.*} property binds from each kind of source, and that
 * the IDE metadata and the manual list the property with the right default.
 */
class PropertyBindingTests {

	// The columns are the property's name, its default, another value as a user would
	// write it, and that value after binding.
	private static final String PROPERTIES = """
			enabled                        | true            | yes              | true
			broker.type                    | REDIS           | memory           | MEMORY
			broker.redis.url               | null            | redis://a.test/1 | redis://a.test/1
			broker.redis.host              | null            | a.test           | a.test
			broker.redis.port              | null            | 7000             | 7000
			broker.redis.db                | null            | 2                | 2
			broker.redis.username          | null            | app              | app
			broker.redis.password          | null            | 007              | 007
			broker.redis.timeout           | PT5S            | 0.5              | PT0.5S
			broker.redis.key-prefix        | chicory         | shop:jobs        | shop:jobs
			broker.redis.consumer-group    | chicory-workers | crew             | crew
			broker.redis.block-ms          | PT5S            | 250              | PT0.25S
			broker.redis.claim-min-idle-ms | PT30S           | 60000.0          | PT1M
			broker.redis.max-stream-length | null            | 10               | 10
			broker.redis.dlq-max-length    | null            | 20               | 20
			broker.redis.hash-tags         | null            | True             | true
			broker.redis.min-replicas      | 0               | 1                | 1
			backend.type                   | null            | none             | NONE
			backend.redis.url              | null            | redis://b.test/1 | redis://b.test/1
			backend.redis.host             | null            | b.test           | b.test
			backend.redis.port             | null            | 7001             | 7001
			backend.redis.db               | null            | 3                | 3
			backend.redis.username         | null            | results          | results
			backend.redis.password         | null            | 008              | 008
			backend.redis.key-prefix       | null            | out              | out
			backend.redis.result-ttl       | PT1H            | 7200             | PT2H
			delivery-mode                  | AT_LEAST_ONCE   | at_most_once     | AT_MOST_ONCE
			validation-mode                | INPUTS          | strict           | STRICT
			retry.max-retries              | null            | 0                | 0
			retry.delay                    | null            | 1.5              | PT1.5S
			retry.backoff                  | null            | linear           | LINEAR
			retry.max-delay                | null            | 2m               | PT2M
			retry.jitter                   | null            | on               | true
			retry.retry-on                 | null            | A, java.io.IOException | [A, java.io.IOException]
			retry.ignore-on                | null            | B                | [B]
			max-payload-size               | 2097152B        | 64KB             | 65536B
			tracing.mdc-keys               | []              | tenant,requestId | [tenant, requestId]
			outbox.enabled                 | false           | no               | false
			outbox.table                   | chicory_outbox  | app.outbox       | app.outbox
			outbox.initialize-schema       | false           | true             | true
			outbox.poll-interval           | PT5S            | 0.5              | PT0.5S
			worker.enabled                 | true            | off              | false
			worker.queue                   | []              | mail,billing     | [mail, billing]
			worker.concurrency             | null            | 3                | 3
			worker.prefetch                | null            | 0                | 0
			worker.use-dead-letter-queue   | true            | False            | false
			worker.heartbeat-interval      | PT10S           | 20.0             | PT20S
			worker.heartbeat-ttl           | PT30S           | 60               | PT1M
			worker.shutdown-timeout        | PT30S           | PT1M             | PT1M
			worker.max-deliveries          | 5               | 2                | 2
			worker.unknown-task-timeout    | PT1H            | 1d               | PT24H
			worker.log-level               | null            | WARNING          | WARN
			""";

	private static final List<List<String>> ROWS = PROPERTIES.lines()
		.map((line) -> List.of(line.split(" *\\| *")))
		.toList();

	// The application declares its own stores, so it connects to none of the hosts above.
	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(ChicoryAutoConfiguration.class))
		.withBean(ResultBackend.class, NoOpResultBackend::new)
		.withBean(Broker.class, () -> new MemoryBroker(Clock.systemUTC(),
				new BrokerSettings(Duration.ofSeconds(30), 0, 0, Duration.ofHours(1)), new NoOpResultBackend()));

	@Test
	void everyPropertyHasItsDefault() {
		assertColumn(1, new MapPropertySource("none", Map.of()));
	}

	@Test
	void everyPropertyBinds() {
		assertColumn(3, new MapPropertySource("test", values((name) -> name, (row) -> row.get(2))));
	}

	@Test
	void everyPropertyBindsFromYaml() throws IOException {
		String yaml = ROWS.stream()
			.map((row) -> "chicory." + row.get(0) + ": "
					+ (row.get(0).endsWith("password") ? "'" + row.get(2) + "'" : row.get(2)))
			.collect(Collectors.joining("\n"));
		assertColumn(3,
				new YamlPropertySourceLoader()
					.load("yaml", new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))
					.get(0));
	}

	@ParameterizedTest
	@ValueSource(strings = { "_", "" })
	void everyPropertyBindsFromItsEnvironmentVariable(String dash) {
		assertColumn(3, environment(values((name) -> variable(name.replace("-", dash)), (row) -> row.get(2))));
	}

	@Test
	void emptyVariableMeansTheDefault() {
		this.runner
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addFirst(environment(values(PropertyBindingTests::variable, (row) -> ""))))
			.run((context) -> {
				ChicoryProperties bound = context.getBean(ChicoryProperties.class);
				ROWS.stream()
					.filter((row) -> !row.get(0).startsWith("retry."))
					.forEach((row) -> assertThat(read(bound, row.get(0))).as(row.get(0)).isEqualTo(row.get(1)));
				assertThat(bound.taskDefaults().retry()).isEqualTo(RetryPolicy.defaults());
			});
	}

	@ParameterizedTest
	@CsvSource({ "broker.redis.max-stream-length, None", "broker.redis.dlq-max-length, none",
			"worker.prefetch, adaptive" })
	void defaultCanBeSpelledOut(String name, String word) {
		this.runner.withPropertyValues("chicory." + name + "=" + word)
			.run((context) -> assertThat(read(context.getBean(ChicoryProperties.class), name)).isEqualTo("null"));
	}

	@Test
	void concurrencyFollowsTheCores() {
		this.runner.run((context) -> assertThat(context.getBean(ChicoryWorker.class).stats().concurrency())
			.isEqualTo(Math.min(32, Runtime.getRuntime().availableProcessors() + 4)));
	}

	@Test
	void taskWithAPlainNameIsSetFromTheEnvironment() {
		this.runner
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addFirst(environment(Map.of("CHICORY_TASKS_RESIZE_RETRY_MAX_DELAY", "2.5",
						"CHICORY_TASKS_RESIZE_IGNORE_RESULT", "true", "CHICORY_TASKS_CROP_TIMEOUT", ""))))
			.run((context) -> {
				TaskInfo task = context.getBean(TaskRegistry.class).undeclaredTaskInfo("resize");
				assertThat(task.retry()).isEqualTo(RetryPolicy.defaults().withMaxDelay(Duration.ofMillis(2500)));
				assertThat(task.ignoreResult()).isTrue();
			});
	}

	@Test
	void durationsTakeFractionsAndSeveralUnits() {
		this.runner
			.withPropertyValues("chicory.backend.redis.result-ttl=1h30m", "chicory.retry.delay=0.5s",
					"chicory.tasks[report].timeout=1.5h")
			.run((context) -> {
				ChicoryProperties properties = context.getBean(ChicoryProperties.class);
				assertThat(properties.backend().redis().resultTtl()).hasMinutes(90);
				assertThat(properties.retry().delay()).hasMillis(500);
				assertThat(properties.tasks().get("report").timeout()).hasMinutes(90);
			});
	}

	@Test
	void hostPropertiesKeepSpringsRules() {
		ApplicationContextRunner host = this.runner.withUserConfiguration(HostConfiguration.class);
		host.withPropertyValues("host.plain=10")
			.run((context) -> assertThat(context.getBean(Host.class).plain()).isEqualTo(Duration.ofMillis(10)));
		for (String refused : List.of("host.seconds=10.0", "host.level=warning", "host.prefetch=adaptive",
				"host.prefetch=")) {
			host.withPropertyValues(refused)
				.run((context) -> assertThat(context).getFailure()
					.hasCauseInstanceOf(org.springframework.boot.context.properties.bind.BindException.class));
		}
	}

	@Test
	void metadataDescribesEveryPropertyWithItsDefault() throws IOException {
		Map<String, JsonNode> metadata = metadata();
		assertThat(metadata.keySet())
			.containsExactlyInAnyOrderElementsOf(
					Stream
						.concat(ROWS.stream().map((row) -> row.get(0)),
								Stream.of("tasks", "limits", "worker.queues", "encryption.keys",
										"encryption.decrypt-only"))
						.toList());
		Map<String, Object> defaults = new HashMap<>();
		metadata.forEach((name, property) -> {
			assertThat(property.path("description").asString("")).as(name).endsWith(".");
			if (property.has("defaultValue")) {
				defaults.put("chicory." + name, property.get("defaultValue").asString());
			}
		});
		ROWS.stream()
			.filter((row) -> !List.of("null", "[]").contains(row.get(1)))
			.forEach((row) -> assertThat(defaults).containsKey("chicory." + row.get(0)));
		this.runner
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addFirst(new MapPropertySource("metadata", defaults)))
			.run((context) -> {
				ChicoryProperties bound = context.getBean(ChicoryProperties.class);
				ROWS.stream()
					.filter((row) -> !row.get(0).startsWith("retry."))
					.forEach((row) -> assertThat(read(bound, row.get(0))).as(row.get(0)).isEqualTo(row.get(1)));
				assertThat(bound.retry()
					.toSettings("retry")
					.applyTo(new RetryPolicy(9, Duration.ZERO, Backoff.FIXED, Duration.ZERO, true, List.of(),
							List.of())))
					.isEqualTo(RetryPolicy.defaults());
			});
	}

	@Test
	void manualListsEveryPropertyWithItsDefault() throws IOException {
		Map<String, String> documented = Pattern.compile("(?m)^\\| `chicory\\.([a-z.-]+)[^`]*` \\|([^|]*)\\|")
			.matcher(Files.readString(Path.of("..", "docs", "configuration.md")))
			.results()
			.collect(Collectors.toMap((row) -> row.group(1), (row) -> row.group(2).strip()));
		Map<String, JsonNode> metadata = metadata();
		assertThat(documented.keySet()).containsExactlyInAnyOrderElementsOf(metadata.keySet());
		metadata.forEach((name, property) -> assertThat(documented.get(name)).as(name)
			.matches(property.has("defaultValue") ? Pattern.quote("`" + property.get("defaultValue").asString() + "`")
					: "[^`]*"));
	}

	private void assertColumn(int column, PropertySource<?> source) {
		this.runner.withInitializer((context) -> context.getEnvironment().getPropertySources().addFirst(source))
			.run((context) -> ROWS
				.forEach((row) -> assertThat(read(context.getBean(ChicoryProperties.class), row.get(0))).as(row.get(0))
					.isEqualTo(row.get(column))));
	}

	private static Map<String, Object> values(UnaryOperator<String> spelling, Function<List<String>, Object> value) {
		return ROWS.stream().collect(Collectors.toMap((row) -> spelling.apply("chicory." + row.get(0)), value));
	}

	private static String variable(String name) {
		return name.toUpperCase(Locale.ROOT).replaceAll("[.-]", "_");
	}

	private static PropertySource<?> environment(Map<String, Object> variables) {
		return new SystemEnvironmentPropertySource("test-systemEnvironment", variables);
	}

	private static String read(ChicoryProperties properties, String name) {
		Object value = properties;
		for (String part : name.split("\\.")) {
			value = ReflectionTestUtils.getField(value,
					Pattern.compile("-(.)").matcher(part).replaceAll((dash) -> dash.group(1).toUpperCase(Locale.ROOT)));
		}
		return String.valueOf(value);
	}

	private static Map<String, JsonNode> metadata() throws IOException {
		return JsonMapper.shared()
			.readTree(Files.readString(Path.of("target/classes/META-INF/spring-configuration-metadata.json")))
			.get("properties")
			.valueStream()
			.filter((property) -> property.get("name").asString().startsWith("chicory."))
			.collect(Collectors.toMap((property) -> property.get("name").asString().substring("chicory.".length()),
					Function.identity()));
	}

	@EnableConfigurationProperties(Host.class)
	static class HostConfiguration {

	}

	@ConfigurationProperties("host")
	record Host(Duration plain, @DurationUnit(ChronoUnit.SECONDS) Duration seconds, LogLevel level, int prefetch) {
	}

}
