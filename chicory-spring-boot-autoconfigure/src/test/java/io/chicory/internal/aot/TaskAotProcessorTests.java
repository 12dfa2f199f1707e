package io.chicory.internal.aot;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import io.lettuce.core.RedisClient;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.GeneratedFiles;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.generate.NameGenerator;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeReference;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.core.io.InputStreamSource;
import org.springframework.javapoet.ClassName;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.autoconfigure.ChicoryActuatorAutoConfiguration;
import io.chicory.autoconfigure.ChicoryAutoConfiguration;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests the native-image hints that result from processing an application ahead of time.
 * Processing scans this package, so no other test with tasks belongs here.
 */
class TaskAotProcessorTests {

	private static final InMemoryGeneratedFiles files = new InMemoryGeneratedFiles();

	private static RuntimeHints hints;

	@BeforeAll
	static void process() {
		DefaultGenerationContext generation = new DefaultGenerationContext(new NameGenerator(ClassName.get(Shop.class)),
				files);
		try (AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext()) {
			context.register(Shop.class);
			new ApplicationContextAotGenerator().processAheadOfTime(context, generation);
		}
		hints = generation.getRuntimeHints();
	}

	@Test
	void methodsOfBeansAndOfAProducersInterfacesCanBeCalled() {
		assertThat(hints).matches(RuntimeHintsPredicates.reflection().onMethodInvocation(Handler.class, "handle"))
			.matches(RuntimeHintsPredicates.reflection().onMethodInvocation(Remote.class, "send"));
	}

	@ParameterizedTest
	@ValueSource(
			classes = { Order.class, Line.class, Card.class, Expiry.class, Parcel.class, Receipt.class, Letter.class })
	void valuesCanBeMadeDownToSubtypesOfSubtypes(Class<?> type) {
		assertThat(hints)
			.matches(RuntimeHintsPredicates.reflection().onConstructorInvocation(type.getDeclaredConstructors()[0]));
	}

	@Test
	void onlyClassesWithReferencesAreListedAsCapturingLambdas() throws IOException {
		List<String> names = new ArrayList<>();
		for (InputStreamSource file : files.getGeneratedFiles(GeneratedFiles.Kind.RESOURCE).values()) {
			names
				.add(JsonMapper.shared().readTree(file.getInputStream()).at("/lambdaCapturingTypes/0/name").asString());
		}
		assertThat(names).containsExactly(Caller.class.getName());
	}

	@Test
	void everyResourceOfTheLibraryIsKept() throws IOException {
		Path root = Path.of("src", "main", "resources");
		try (Stream<Path> all = Files.walk(root.resolve("io"))) {
			assertThat(all.filter(Files::isRegularFile)
				.map((file) -> root.relativize(file).toString().replace(File.separatorChar, '/')))
				.anyMatch((name) -> name.endsWith(".lua"))
				.allMatch((name) -> RuntimeHintsPredicates.resource().forResource(name).test(hints));
		}
	}

	@Test
	void commandsCanBeRead() {
		assertThat(hints).matches(RuntimeHintsPredicates.reflection()
			.onType(TypeReference.of("io.chicory.internal.cli.EnqueueCommand"))
			.withMemberCategory(MemberCategory.ACCESS_DECLARED_FIELDS));
	}

	@Test
	void addressOfLettucesClientCanBeRead() {
		assertThat(hints).matches(RuntimeHintsPredicates.reflection().onFieldAccess(RedisClient.class, "redisURI"));
	}

	@Test
	void healthGroupsCanBeBound() {
		assertThat(hints).matches(RuntimeHintsPredicates.reflection()
			.onType(TypeReference.of("io.chicory.autoconfigure.UnusedRedisHealthRemover$HealthGroupProperties")));
	}

	@Configuration(proxyBeanMethods = false)
	@AutoConfigurationPackage
	@ImportAutoConfiguration({ ChicoryAutoConfiguration.class, ChicoryActuatorAutoConfiguration.class })
	static class Shop {

		@Bean
		Orders orders() {
			return new Orders();
		}

	}

	abstract static class Handler<T> {

		@ChicoryTask
		CompletableFuture<Receipt> handle(TaskContext context, List<T> items) {
			return CompletableFuture.completedFuture(new Receipt(items.size()));
		}

	}

	static class Orders extends Handler<Order> {

	}

	interface Remote {

		@ChicoryTask
		void send(Letter letter);

	}

	static class Caller {

		TaskCall<Void> call() {
			return TaskCall.of(Remote::send, new Letter("hi"));
		}

	}

	record Order(Map<String, Line> lines, Payment payment) {
	}

	record Line(String sku) {
	}

	sealed interface Payment {

	}

	record Card(Expiry expiry, Delivery delivery) implements Payment {
	}

	record Expiry(int year) {
	}

	@JsonSubTypes(@JsonSubTypes.Type(Parcel.class))
	interface Delivery {

	}

	record Parcel(int grams) implements Delivery {
	}

	record Receipt(int count) {
	}

	record Letter(String text) {
	}

}
