package com.example;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** Chicory is compiled against the newest Spring Boot, and few of its paths run in the other tests here. */
class LinkageIT {

	@Test
	void everyMethodAndFieldThatChicoryUsesExistsInTheseVersions() {
		assertThat(new ClassFileImporter().importPackages("io.chicory")
			.stream()
			.flatMap((type) -> type.getAccessesFromSelf().stream())
			.filter((access) -> !access.getTargetOwner().isArray() && !needsAbsentLibrary(access.getTargetOwner()))
			.toList()).isNotEmpty()
			.filteredOn((access) -> access.getTarget().resolveMember().isEmpty())
			.extracting(JavaAccess::getDescription)
			.isEmpty();
	}

	private static boolean needsAbsentLibrary(JavaClass type) {
		return type.getRawSuperclass().filter(LinkageIT::needsAbsentLibrary).isPresent() || type.getName()
			.matches("(jakarta\\.validation|org\\.springframework\\.(jdbc|security|test|boot\\.test)|org\\.junit)\\..*");
	}

}
