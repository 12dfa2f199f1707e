package io.chicory.autoconfigure;

import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.health.registry.HealthContributorRegistry;
import org.springframework.boot.health.registry.ReactiveHealthContributorRegistry;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that Spring Boot's Redis health check is removed only when nothing uses the
 * application's Redis connection. The tests inspect the registry and run no check,
 * because Spring Boot's check would ping whatever listens on this machine's default port.
 */
class RedisHealthCheckTests {

	private final ApplicationContextRunner runner = new ApplicationContextRunner().withUserConfiguration(Host.class)
		.withPropertyValues("spring.autoconfigure.exclude=" + DataSourceAutoConfiguration.class.getName());

	static Stream<String> elsewhere() {
		return Stream.of("chicory.broker.type=memory", "chicory.enabled=false",
				"chicory.broker.redis.url=" + TestRedis.shared().url());
	}

	@ParameterizedTest
	@MethodSource("elsewhere")
	void checkOfAConnectionThatNothingUsesIsRemoved(String setting) {
		this.runner.withPropertyValues(setting).run((context) -> {
			assertThat(context).hasBean("redisHealthContributor");
			assertThat(context.getBean(HealthContributorRegistry.class).getContributor("redis")).isNull();
			assertThat(context.getBean(ReactiveHealthContributorRegistry.class).getContributor("redis")).isNull();
			assertThat(context.getBean(HealthContributorRegistry.class).getContributor("chicory") != null)
				.isEqualTo(!setting.contains("enabled"));
		});
	}

	@Test
	void lazyInitialisationAloneDoesNotKeepTheCheck() {
		this.runner.withPropertyValues("chicory.broker.type=memory")
			.withInitializer(
					(context) -> context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
			.run((context) -> assertThat(
					context.getBean(ReactiveHealthContributorRegistry.class).getContributor("redis"))
				.isNull());
	}

	@ParameterizedTest
	@ValueSource(strings = { "spring.data.redis.database=1", "management.health.redis.enabled=true",
			"management.endpoint.health.group.ready.include=ping,redis" })
	void checkThatPropertiesAskForStays(String setting) {
		assertCheckStays(this.runner.withPropertyValues(setting));
	}

	@ParameterizedTest
	@ValueSource(classes = { UsesTemplate.class, UsesTemplateLazily.class, InjectsTemplateLazily.class, Caches.class,
			OwnFactory.class })
	void checkOfAConnectionThatTheApplicationUsesStays(Class<?> user) {
		assertCheckStays(this.runner.withUserConfiguration(user));
	}

	private static void assertCheckStays(ApplicationContextRunner runner) {
		runner.withPropertyValues("chicory.broker.type=memory")
			.run((context) -> assertThat(
					context.getBean(ReactiveHealthContributorRegistry.class).getContributor("redis"))
				.isNotNull());
	}

	@EnableAutoConfiguration
	static class Host {

	}

	record UsesTemplate(StringRedisTemplate redis) {
	}

	static class UsesTemplateLazily {

		@Bean
		@Lazy
		UsesTemplate user(StringRedisTemplate redis) {
			return new UsesTemplate(redis);
		}

	}

	@Lazy
	static class InjectsTemplateLazily {

		@Autowired
		StringRedisTemplate redis;

	}

	static class Caches {

		@Bean
		RedisCacheManager caches(RedisConnectionFactory factory) {
			return RedisCacheManager.create(factory);
		}

	}

	static class OwnFactory {

		@Bean
		LettuceConnectionFactory factory() {
			return new LettuceConnectionFactory(TestRedis.HOST, TestRedis.shared().port());
		}

	}

}
