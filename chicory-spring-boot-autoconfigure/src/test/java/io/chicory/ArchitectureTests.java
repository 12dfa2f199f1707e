package io.chicory;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.TestExecutionListener;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

/** The rules of the package layout. */
class ArchitectureTests {

	private static final JavaClasses MAIN = new ClassFileImporter()
		.withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
		.importPackages("io.chicory");

	private static final String WIRING = "io.chicory.autoconfigure..";

	private static final String TEST_KIT = "io.chicory.internal.testkit..";

	@Test
	void apiDependsOnNothingInternal() {
		noClasses().that()
			.resideInAnyPackage("io.chicory", "io.chicory.admin..", "io.chicory.event..", "io.chicory.observation..")
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("io.chicory.internal..", WIRING)
			.check(MAIN);
	}

	@Test
	void onlyTheWiringKnowsTheRedisStore() {
		assertUsedOnlyBy("io.chicory.internal.store.redis..", WIRING);
	}

	@Test
	void onlyTheWiringAndTheTestKitKnowTheMemoryStore() {
		assertUsedOnlyBy("io.chicory.internal.store.memory..", WIRING, TEST_KIT);
	}

	@Test
	void onlyTheWiringKnowsTheTestKit() {
		assertUsedOnlyBy("io.chicory.test..", WIRING, TEST_KIT);
		assertUsedOnlyBy(TEST_KIT, WIRING);
	}

	@Test
	void onlyTheHooksThatSpringTestLoadsKnowIt() {
		noClasses().that()
			.areNotAssignableTo(TestExecutionListener.class)
			.and()
			.areNotAssignableTo(ContextCustomizerFactory.class)
			.and()
			.areNotAssignableTo(ContextCustomizer.class)
			.should()
			.dependOnClassesThat()
			.resideInAPackage("org.springframework.test..")
			.check(MAIN);
	}

	private static void assertUsedOnlyBy(String used, String... users) {
		classes().that()
			.resideInAPackage(used)
			.should()
			.onlyHaveDependentClassesThat()
			.resideInAnyPackage(Stream.concat(Stream.of(used), Stream.of(users)).toArray(String[]::new))
			.check(MAIN);
	}

	@Test
	void nothingDependsOnTheWiring() {
		noClasses().that()
			.resideOutsideOfPackage(WIRING)
			.should()
			.dependOnClassesThat()
			.resideInAPackage(WIRING)
			.check(MAIN);
	}

	@Test
	void packagesHaveNoCycles() {
		// Matched from "io", so that io.chicory itself is a slice too.
		slices().matching("io.(**)").should().beFreeOfCycles().check(MAIN);
	}

	@ParameterizedTest
	@CsvSource({ "message, task", "message, client", "message, worker", "task, client", "task, worker",
			"client, worker", "worker, client", "store, task", "store, client", "store, worker" })
	void clientAndWorkerDependOnTasksAndTasksOnMessagesNeverTheOtherWay(String from, String forbidden) {
		noClasses().that()
			.resideInAPackage("io.chicory.internal." + from + "..")
			.should()
			.dependOnClassesThat()
			.resideInAPackage("io.chicory.internal." + forbidden + "..")
			.check(MAIN);
	}

	@Test
	void onlyTheRedisStoreAndTheWiringKnowLettuce() {
		noClasses().that()
			.resideOutsideOfPackages("io.chicory.internal.store.redis..", WIRING)
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("io.lettuce..", "org.springframework.data.redis..")
			.check(MAIN);
	}

	@ParameterizedTest
	@ValueSource(strings = { "io.micrometer.core", "jakarta.validation", "org.springframework.jdbc",
			"org.springframework.boot.actuate", "org.springframework.boot.health" })
	void optionalLibraryIsReachedOnlyThroughAConditionOnIt(String library) {
		DescribedPredicate<JavaClass> unguarded = DescribedPredicate.describe("can be loaded without " + library,
				(type) -> !isGuarded(type, library, new HashSet<>()));
		noClasses().that(unguarded).should().dependOnClassesThat().resideInAPackage(library + "..").check(MAIN);
	}

	@Test
	void everyPackageIsNullMarked() {
		assertThat(MAIN.stream().map(JavaClass::getPackage).distinct()).isNotEmpty()
			.allSatisfy((each) -> assertThat(each.isAnnotatedWith(NullMarked.class)).as(each.getName()).isTrue());
	}

	/**
	 * Tells whether every chain of use that leads to a class passes a condition on the
	 * library.
	 */
	private static boolean isGuarded(JavaClass type, String library, Set<JavaClass> seen) {
		if (type.isMetaAnnotatedWith(Configuration.class)) {
			return type.tryGetAnnotationOfType(ConditionalOnClass.class)
				.stream()
				.flatMap((condition) -> Stream.of(condition.value()))
				.anyMatch((required) -> required.getName().startsWith(library));
		}
		if (!seen.add(type)) {
			return true;
		}
		List<JavaClass> users = type.getDirectDependenciesToSelf()
			.stream()
			.map(Dependency::getOriginClass)
			.distinct()
			.toList();
		return !users.isEmpty() && users.stream().allMatch((user) -> isGuarded(user, library, seen));
	}

}
