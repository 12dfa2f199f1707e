package io.chicory.autoconfigure;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.health.registry.HealthContributorRegistry;
import org.springframework.boot.health.registry.ReactiveHealthContributorRegistry;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;

import io.chicory.internal.store.Broker;

/**
 * Removes Spring Boot's Redis health check where nothing uses the connection that it
 * checks. The starter brings Spring Data Redis, whose check would otherwise ping
 * localhost, and report an application down although its Redis is elsewhere or it has
 * none.
 */
final class UnusedRedisHealth implements SmartInitializingSingleton {

	private static final String NAME = "redis";

	// What Spring Boot builds on a connection factory whether or not anyone wants it.
	private static final Pattern PLUMBING = Pattern.compile(
			"org\\.springframework\\.(data\\.redis\\.(?!cache)|data\\.keyvalue\\.|boot\\.data\\.redis\\.|boot\\.health\\.).*");

	private final ConfigurableListableBeanFactory beans;

	private final Environment environment;

	UnusedRedisHealth(ConfigurableListableBeanFactory beans, Environment environment) {
		this.beans = beans;
		this.environment = environment;
	}

	@Override
	public void afterSingletonsInstantiated() {
		if (!isBoots("redisHealthContributor") || isConfigured() || isUsedByChicory()
				|| Arrays.stream(this.beans.getBeanNamesForType(RedisConnectionFactory.class, true, false))
					.anyMatch((name) -> isUsed(name, new HashSet<>()))) {
			return;
		}
		this.beans.getBeanProvider(HealthContributorRegistry.class)
			.ifUnique((registry) -> registry.unregisterContributor(NAME));
		if (ClassUtils.isPresent("reactor.core.publisher.Mono", this.beans.getBeanClassLoader())) {
			this.beans.getBeanProvider(ReactiveHealthContributorRegistry.class)
				.ifUnique((registry) -> registry.unregisterContributor(NAME));
		}
	}

	private boolean isConfigured() {
		Binder binder = Binder.get(this.environment);
		return binder.bind("spring.data.redis", Bindable.mapOf(String.class, Object.class)).isBound()
				|| binder.bind("management.health.redis.enabled", String.class).isBound()
				|| !Arrays.stream(this.beans.getBeanNamesForType(DataRedisConnectionDetails.class, true, false))
					.allMatch(this::isBoots);
	}

	private boolean isUsedByChicory() {
		// Under lazy initialisation, the stores have yet to say what they connect to.
		this.beans.getBeanProvider(Broker.class).getIfUnique();
		return this.beans.getBeanProvider(RedisServers.class)
			.stream()
			.anyMatch(RedisServers::usesApplicationConnection);
	}

	private boolean isUsed(String name, Set<String> seen) {
		if (!seen.add(name) || !this.beans.containsBean(name)) {
			return false;
		}
		Class<?> type = this.beans.getType(name, false);
		boolean plumbing = type != null && PLUMBING.matcher(type.getName()).matches()
				&& (!RedisConnectionFactory.class.isAssignableFrom(type) || isBoots(name));
		return !plumbing
				|| Arrays.stream(this.beans.getDependentBeans(name)).anyMatch((dependent) -> isUsed(dependent, seen));
	}

	private boolean isBoots(String name) {
		Method factory = (this.beans.containsBeanDefinition(name)
				&& this.beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition root)
						? root.getResolvedFactoryMethod() : null;
		return factory != null && factory.getDeclaringClass()
			.getName()
			.startsWith("org.springframework.boot.data.redis.autoconfigure.");
	}

}
