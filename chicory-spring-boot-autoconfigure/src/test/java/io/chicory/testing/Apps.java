package io.chicory.testing;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration;
import org.springframework.context.annotation.Configuration;

import io.chicory.autoconfigure.ChicoryAutoConfiguration;
import io.chicory.internal.message.TaskIds;

/**
 * Starts Spring applications for a test, in this JVM or in forked JVMs, and closes them
 * afterwards. The applications share a unique key prefix on the shared {@link TestRedis},
 * so they see each other's tasks and no other test's.
 */
public final class Apps implements AutoCloseable {

	private final String prefix = "test-" + TaskIds.next();

	private final List<App> started = new ArrayList<>();

	private final List<ForkedJvm> forked = new CopyOnWriteArrayList<>();

	/** Begins to configure an application with these bean or configuration classes. */
	public Builder with(Class<?>... beans) {
		return new Builder(beans);
	}

	public App start(Class<?>... beans) {
		return with(beans).start();
	}

	/** Returns the full name of a Redis key, with these applications' prefix. */
	public String key(String name) {
		return this.prefix + ":" + name;
	}

	/** Returns the properties that all these applications have in common. */
	public Map<String, Object> properties() {
		return Map.of("spring.data.redis.host", TestRedis.HOST, "spring.data.redis.port", TestRedis.shared().port(),
				"chicory.broker.redis.key-prefix", this.prefix, "chicory.retry.delay", "10ms",
				"chicory.worker.shutdown-timeout", "1s");
	}

	@Override
	public void close() {
		this.forked.forEach(ForkedJvm::kill);
		this.started.forEach(App::close);
	}

	/** Configures one application, and then starts or forks it. */
	public final class Builder {

		private final SpringApplicationBuilder application;

		private final List<String> arguments = new ArrayList<>();

		private final Class<?>[] beans;

		private Builder(Class<?>... beans) {
			this.beans = beans;
			this.application = new SpringApplicationBuilder(beans).sources(BaseConfiguration.class)
				.web(WebApplicationType.NONE)
				.bannerMode(Banner.Mode.OFF)
				.logStartupInfo(false)
				.registerShutdownHook(false)
				.properties(Apps.this.properties());
		}

		/** Sets properties, each given as {@code name=value}. */
		public Builder set(String... properties) {
			Stream.of(properties).map("--"::concat).forEach(this.arguments::add);
			return this;
		}

		public Builder producerOnly() {
			return set("chicory.worker.enabled=false");
		}

		public Builder lease(Duration lease) {
			return set("chicory.broker.redis.claim-min-idle-ms=" + lease.toMillis());
		}

		public Builder customize(Consumer<SpringApplicationBuilder> change) {
			change.accept(this.application);
			return this;
		}

		/**
		 * Starts the application in a JVM of its own.
		 */
		public ForkedJvm fork() {
			return fork(Map.of());
		}

		public ForkedJvm fork(Map<String, String> environment) {
			List<String> all = new ArrayList<>(this.arguments);
			properties().forEach((name, value) -> {
				if (this.arguments.stream().noneMatch((argument) -> argument.startsWith("--" + name + "="))) {
					all.add("--" + name + "=" + value);
				}
			});
			all.add("--spring.main.sources="
					+ Stream.of(this.beans).map(Class::getName).collect(Collectors.joining(",")));
			ForkedJvm jvm = new ForkedJvm(ForkedMain.class, all, environment);
			Apps.this.forked.add(jvm);
			return jvm;
		}

		public App start() {
			App app = new App(this.application.run(this.arguments.toArray(String[]::new)));
			Apps.this.started.add(app);
			return app;
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ImportAutoConfiguration({ ChicoryAutoConfiguration.class, DataRedisAutoConfiguration.class,
			JacksonAutoConfiguration.class })
	static class BaseConfiguration {

	}

	static final class ForkedMain {

		public static void main(String[] args) {
			new SpringApplicationBuilder(BaseConfiguration.class).web(WebApplicationType.NONE)
				.bannerMode(Banner.Mode.OFF)
				.run(args);
		}

	}

}
