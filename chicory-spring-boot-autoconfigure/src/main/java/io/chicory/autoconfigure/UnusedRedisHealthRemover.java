package io.chicory.autoconfigure;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.boot.health.registry.HealthContributorRegistry;
import org.springframework.boot.health.registry.ReactiveHealthContributorRegistry;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

import io.chicory.internal.store.redis.config.RedisServerResolver;

/**
 * Removes Spring Boot's Redis health check if nothing configures or uses the
 * application's own Redis connection. Chicory's starter brings in Spring Data Redis,
 * whose check would otherwise ping localhost. The check would then report the application
 * as down, although Chicory uses another Redis or none at all.
 */
@ImportRuntimeHints(UnusedRedisHealthRemover.HealthGroupHints.class)
final class UnusedRedisHealthRemover implements SmartInitializingSingleton {

	private static final String CONTRIBUTOR_NAME = "redis";

	// Spring Boot creates beans of these types on every connection factory, so their
	// presence does not show that the application uses Redis.
	private static final Pattern INFRASTRUCTURE_TYPES = Pattern.compile(
			"org\\.springframework\\.(data\\.redis\\.(?!cache)|data\\.keyvalue\\.|boot\\.data\\.redis\\.|boot\\.health\\.).*");

	private final ConfigurableListableBeanFactory beans;

	private final Environment environment;

	UnusedRedisHealthRemover(ConfigurableListableBeanFactory beans, Environment environment) {
		this.beans = beans;
		this.environment = environment;
	}

	@Override
	public void afterSingletonsInstantiated() {
		if (!isAutoConfigured("redisHealthContributor") || isConfigured() || isUsedByChicory() || isNeededByLazyBean()
				|| Arrays.stream(this.beans.getBeanNamesForType(RedisConnectionFactory.class, true, false))
					.anyMatch((name) -> isUsed(name, new HashSet<>()))) {
			return;
		}
		this.beans.getBeanProvider(HealthContributorRegistry.class)
			.ifUnique((registry) -> registry.unregisterContributor(CONTRIBUTOR_NAME));
		if (ClassUtils.isPresent("reactor.core.publisher.Mono", this.beans.getBeanClassLoader())) {
			this.beans.getBeanProvider(ReactiveHealthContributorRegistry.class)
				.ifUnique((registry) -> registry.unregisterContributor(CONTRIBUTOR_NAME));
		}
	}

	private boolean isConfigured() {
		Binder binder = Binder.get(this.environment);
		return binder.bind("spring.data.redis", Bindable.mapOf(String.class, Object.class)).isBound()
				|| binder.bind("management.health.redis.enabled", String.class).isBound()
				|| binder
					.bind("management.endpoint.health.group", Bindable.mapOf(String.class, HealthGroupProperties.class))
					.orElseGet(Map::of)
					.values()
					.stream()
					.anyMatch((group) -> group.include().contains(CONTRIBUTOR_NAME)
							|| group.exclude().contains(CONTRIBUTOR_NAME))
				|| !Arrays.stream(this.beans.getBeanNamesForType(DataRedisConnectionDetails.class, true, false))
					.allMatch(this::isAutoConfigured);
	}

	private boolean isUsedByChicory() {

		return this.beans.getBeanProvider(RedisServerResolver.class)
			.stream()
			.anyMatch(RedisServerResolver::usesApplicationConnection);
	}

	// Spring records a bean's dependencies only when it creates the bean, so the beans
	// that do not exist yet must be inspected by reflection.
	private boolean isNeededByLazyBean() {
		return Arrays.stream(this.beans.getBeanNamesForType(Object.class, true, false))
			.filter((name) -> this.beans.containsBeanDefinition(name) && !this.beans.containsSingleton(name))
			.anyMatch(this::injectsRedis);
	}

	private boolean injectsRedis(String name) {
		Class<?> type = this.beans.getType(name, false);
		if (type == null || INFRASTRUCTURE_TYPES.matcher(type.getName()).matches()) {
			return false;
		}
		List<Class<?>> dependencies = new ArrayList<>();
		Method factory = factoryMethod(name);
		if (factory != null) {
			dependencies.addAll(List.of(factory.getParameterTypes()));
		}
		try {
			Stream.of(type.getDeclaredConstructors())
				.forEach((constructor) -> dependencies.addAll(List.of(constructor.getParameterTypes())));
			ReflectionUtils.doWithFields(type, (field) -> dependencies.add(field.getType()));
		}
		catch (LinkageError | IllegalStateException ex) {
			// The class refers to a library that is absent, so only the parameters of its
			// factory method can be checked.
		}
		return dependencies.stream()
			.anyMatch((dependency) -> dependency.getName().startsWith("org.springframework.data.redis."));
	}

	/**
	 * Tells whether a bean belongs to the application, or is a direct or indirect
	 * dependency of a bean that does.
	 */
	private boolean isUsed(String name, Set<String> seen) {
		if (!seen.add(name) || !this.beans.containsBean(name)) {
			return false;
		}
		Class<?> type = this.beans.getType(name, false);
		boolean infrastructure = type != null && INFRASTRUCTURE_TYPES.matcher(type.getName()).matches()
				&& (!RedisConnectionFactory.class.isAssignableFrom(type) || isAutoConfigured(name));
		return !infrastructure
				|| Arrays.stream(this.beans.getDependentBeans(name)).anyMatch((dependent) -> isUsed(dependent, seen));
	}

	private boolean isAutoConfigured(String name) {
		Method factory = factoryMethod(name);
		return factory != null && factory.getDeclaringClass()
			.getName()
			.startsWith("org.springframework.boot.data.redis.autoconfigure.");
	}

	private @Nullable Method factoryMethod(String name) {
		return (this.beans.containsBeanDefinition(name)
				&& this.beans.getMergedBeanDefinition(name) instanceof RootBeanDefinition root)
						? root.getResolvedFactoryMethod() : null;
	}

	/**
	 * Binds the members of one Actuator health group. Spring Boot fails at start-up if a
	 * group names a missing check, so a Redis check that any group names must stay.
	 *
	 * @param include the health checks that the group includes
	 * @param exclude the health checks that the group excludes
	 */
	record HealthGroupProperties(@DefaultValue Set<String> include, @DefaultValue Set<String> exclude) {
	}

	/** Lets a native image bind the properties of the application's health groups. */
	static final class HealthGroupHints extends BindableRuntimeHintsRegistrar {

		HealthGroupHints() {
			super(HealthGroupProperties.class);
		}

	}

}
