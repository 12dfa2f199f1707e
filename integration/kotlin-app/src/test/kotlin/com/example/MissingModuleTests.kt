package com.example

import org.assertj.core.api.Assertions.assertThatException
import org.junit.jupiter.api.Test

/**
 * Tests the start-up error for a missing Jackson Kotlin module. Maven runs this class
 * without that module.
 */
class MissingModuleTests {

	@Test
	fun `a data class without Jackson's Kotlin module stops start-up`() {
		assertThatException().isThrownBy { start(Orders::class, "chicory.broker.type=memory").close() }
			.withStackTraceContaining("Orders.echo uses the Kotlin data class Order")
			.withStackTraceContaining("jackson-module-kotlin")
	}

}
