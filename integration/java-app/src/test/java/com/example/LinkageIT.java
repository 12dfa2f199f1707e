package com.example;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks that every method and field that Chicory uses exists in this application's
 * Spring Boot version. Chicory is compiled against the newest version, and the other
 * integration tests run only a small part of its code.
 */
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
