package io.chicory.internal.scan;

import java.io.StringReader;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.aop.framework.ProxyFactoryBean;
import org.springframework.aop.framework.autoproxy.BeanNameAutoProxyCreator;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.context.annotation.ScopedProxyMode;
import org.springframework.core.annotation.AliasFor;
import org.springframework.stereotype.Component;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.admin.TaskInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

/**
 * Tests that task methods are found however their bean is declared: lazy, scoped, created
 * by a factory, inherited or registered by hand.
 */
class TaskScanningTests {

	private static final TaskCall<String> WHO = TaskCall.named("who").returning(String.class);

	@AutoClose
	private final Apps apps = new Apps();

	static Stream<Arguments> declarations() {
		return Stream
			.of(Scanned.class, AsBean.class, AsInterface.class, AsLazyInterface.class, UnderTwoNames.class,
					Factory.class, OpaqueFactory.class, AsProxyFactory.class)
			.flatMap((type) -> Stream.of(Arguments.of(type, false), Arguments.of(type, true)));
	}

	@ParameterizedTest
	@MethodSource("declarations")
	void singletonIsFoundHoweverItIsDeclared(Class<?> declaration, boolean lazy) {
		App app = this.apps.with(Root.class, declaration).set("spring.main.lazy-initialization=" + lazy).start();
		assertThat(app.admin().declaredTasks()).extracting(TaskInfo::name).containsExactly("who");
		assertThat(app.run(WHO)).isEqualTo(app.run(WHO));
	}

	@ParameterizedTest
	@ValueSource(classes = { AsPrototype.class, AsScoped.class, AsScopedInterface.class, AsAdvisedPrototype.class })
	void scopeAppliesToEachAttempt(Class<?> declaration) {
		App app = this.apps.start(Root.class, declaration);
		assertThat(app.admin().declaredTasks()).extracting(TaskInfo::name).containsExactly("who");
		assertThat(app.run(WHO)).isNotEqualTo(app.run(WHO));
	}

	@Test
	void beanRegisteredByHandIsFound() {
		Identity bean = new Identity();
		App app = this.apps.with()
			.customize((builder) -> builder
				.initializers((context) -> context.getBeanFactory().registerSingleton("byHand", bean)))
			.start();
		assertThat(app.run(WHO)).isEqualTo(bean.who());
	}

	@Test
	void lazyBeansWithNoTaskToRunHereAreNotCreated() {
		App worker = this.apps.start(Root.class, Unrelated.class, AsLazyInterface.class);
		assertThat(worker.context().getBeanFactory().containsSingleton("unrelated")).isFalse();
		App producer = this.apps.with(AsBean.class).producerOnly().set("spring.main.lazy-initialization=true").start();
		assertThat(producer.admin().declaredTasks()).hasSize(1);
		assertThat(producer.context().getBeanFactory().containsSingleton("identity")).isFalse();
	}

	@Test
	void inheritedTaskIsNamedAfterWhatCarriesTheAnnotation() {
		App app = this.apps.start(Subclass.class);
		assertThat(app.admin().declaredTasks()).extracting(TaskInfo::name)
			.containsExactly("Ancestor.inherited", "Ancestor.overridden", "Contract.declared", "Contract.provided");
		assertThat(app.run(TaskCall.of(Subclass::inherited, List.of(Locale.UK)))).isEqualTo("GB");
		assertThat(app.run(TaskCall.of(Ancestor::overridden))).isEqualTo("heir");
		assertThat(app.run(TaskCall.of(Subclass::declared))).isEqualTo("heir");
		assertThat(app.run(TaskCall.of(Contract::provided))).isEqualTo("contract");
	}

	@Test
	void metaAnnotationsPlaceholdersAndAliasesApply() {
		App app = this.apps.with(Mailer.class).set("app.prefix=mail", "app.timeout=1.5").start();
		assertThat(app.admin().declaredTasks())
			.extracting(TaskInfo::name, TaskInfo::aliases, TaskInfo::queue, TaskInfo::timeout)
			.containsExactly(tuple("mail.remind", List.of(), "urgent", null),
					tuple("mail.send", List.of("mail.old"), "outbox", Duration.ofMillis(1500)));
		assertThat(app.run(TaskCall.named("mail.old").returning(String.class))).isEqualTo("mail.send");
		assertThat(app.run(TaskCall.of(Mailer::remind))).isEqualTo("urgent");
	}

	@Test
	void beanEnqueuesWhileItIsBeingInitialised() {
		App app = this.apps.start(Eager.class, AsBean.class);
		List<TaskHandle<String>> handles = app.bean(Eager.class).handles;
		assertThat(handles).extracting((handle) -> handle.get(TestTimeout.WAIT))
			.containsExactly("warm-up", "warm-up", app.run(WHO));
	}

	interface Named {

		String who();

	}

	static class Identity implements Named {

		private final String id = UUID.randomUUID().toString();

		@Override
		@ChicoryTask(name = "who")
		public String who() {
			return this.id;
		}

	}

	@AutoConfigurationPackage
	static class Root {

	}

	@Component
	static class Scanned extends Identity {

	}

	static class AsBean {

		@Bean
		Identity identity() {
			return new Identity();
		}

	}

	static class AsInterface {

		@Bean
		Named identity() {
			return new Identity();
		}

	}

	static class AsLazyInterface {

		@Bean
		@Lazy
		Named identity() {
			return new Identity();
		}

	}

	static class UnderTwoNames extends AsBean {

		@Bean
		Named same(Identity identity) {
			return identity;
		}

	}

	static class AsPrototype {

		@Bean
		@Scope("prototype")
		Named identity() {
			return new Identity();
		}

	}

	@Scope(scopeName = "prototype", proxyMode = ScopedProxyMode.TARGET_CLASS)
	static class AsScoped extends Identity {

	}

	static class AsScopedInterface {

		@Bean
		@Scope(scopeName = "prototype", proxyMode = ScopedProxyMode.INTERFACES)
		Named identity() {
			return new Identity();
		}

	}

	// After the first instance has been created, the bean factory reports the proxy's
	// class as the bean's type.
	static class AsAdvisedPrototype {

		@Bean
		static BeanNameAutoProxyCreator proxies() {
			BeanNameAutoProxyCreator proxies = new BeanNameAutoProxyCreator();
			proxies.setBeanNames("identity");
			return proxies;
		}

		@Bean
		@Scope("prototype")
		Identity identity() {
			return new Identity();
		}

		@Bean
		String user(Named identity) {
			return identity.who();
		}

	}

	static class Factory implements FactoryBean<Identity> {

		@Override
		public Identity getObject() {
			return new Identity();
		}

		@Override
		public Class<?> getObjectType() {
			return Identity.class;
		}

	}

	static class OpaqueFactory implements FactoryBean<Named> {

		@Override
		public Named getObject() {
			return new Identity();
		}

		@Override
		public Class<?> getObjectType() {
			return Named.class;
		}

	}

	static class AsProxyFactory {

		@Bean
		ProxyFactoryBean identity() {
			ProxyFactoryBean factory = new ProxyFactoryBean();
			factory.setTarget(new Identity());
			return factory;
		}

	}

	static class Unrelated {

		@Bean
		@Lazy
		Readable unrelated() {
			return new StringReader("");
		}

	}

	interface Contract {

		@ChicoryTask
		String declared();

		@ChicoryTask
		default String provided() {
			return "contract";
		}

	}

	abstract static class Ancestor {

		@ChicoryTask
		public String inherited(List<Locale> locales) {
			return locales.get(0).getCountry();
		}

		@ChicoryTask
		abstract String overridden();

	}

	/**
	 * Inherits task methods. The class is public, so that the compiler generates a bridge
	 * to the inherited method.
	 */
	public static class Subclass extends Ancestor implements Contract {

		@Override
		String overridden() {
			return "heir";
		}

		@Override
		public String declared() {
			return "heir";
		}

	}

	@Retention(RetentionPolicy.RUNTIME)
	@ChicoryTask(queue = "urgent")
	@interface Urgent {

		@AliasFor(annotation = ChicoryTask.class, attribute = "name")
		String value();

	}

	static class Mailer {

		@ChicoryTask(name = "${app.prefix}.send", aliases = "${app.prefix}.old", queue = "${app.queue:outbox}",
				timeout = "${app.timeout}")
		String send(TaskContext context) {
			return context.name();
		}

		@Urgent("mail.remind")
		String remind(TaskContext context) {
			return context.queue();
		}

	}

	static class Eager {

		final List<TaskHandle<String>> handles;

		Eager(TaskClient tasks) {
			this.handles = List.of(tasks.enqueue(TaskCall.of(Eager::warm)),
					tasks.enqueue(TaskCall.named("Eager.warm").returning(String.class)), tasks.enqueue(WHO));
		}

		@ChicoryTask(queue = "warm-up")
		String warm(TaskContext context) {
			return context.queue();
		}

	}

}
