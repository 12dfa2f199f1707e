package com.example;

import com.tngtech.archunit.core.domain.JavaAccess;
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
			.filter((access) -> !access.getTargetOwner().isArray())
			.toList()).isNotEmpty()
			.filteredOn((access) -> access.getTarget().resolveMember().isEmpty())
			.extracting(JavaAccess::getDescription)
			.isEmpty();
	}

}
